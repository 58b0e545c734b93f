# @package _global_
# MOPSO: Coello, Pulido and Lechuga 2004, doi:10.1109/TEVC.2004.826067
defaults:
  - override /leader: roulette
  - override /velocity: classic-mopso
  - override /archive: steady
  - override /fitness: grid
  - override /bounds: reverse
  - override /mutation: shrinking
algorithm:
  name: mopso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
