# @package _global_
# SRA: Li et al. 2016, IEEE TEVC 20(6), pp. 924-938
defaults:
  - override /archive: stochastic-ranking
  - override /fitness: crowding
  - override /search: [genetic-random]
algorithm:
  name: sra
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
