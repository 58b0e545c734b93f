# @package _global_
# RVEA: Cheng et al. 2016, doi:10.1109/TEVC.2016.2519378
defaults:
  - override /archive: reference-vectors
  - override /fitness: crowding
  - override /search: [genetic-random]
algorithm:
  name: rvea
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
