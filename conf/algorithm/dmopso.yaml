# @package _global_
# dMOPSO: Zapotecas Martínez and Coello 2011, GECCO, pp. 69-76
defaults:
  - override /leader: ageing
  - override /velocity: smpso-dmopso
  - override /archive: per-weight
  - override /fitness: crowding
  - override /bounds: reverse
algorithm:
  name: dmopso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
