# @package _global_
# OMOPSO: Reyes Sierra and Coello 2005, doi:10.1007/978-3-540-31880-4_35
defaults:
  - override /leader: tournament
  - override /velocity: omopso
  - override /archive: steady
  - override /fitness: crowding
  - override /bounds: reverse
  - override /mutation: thirds
algorithm:
  name: omopso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
