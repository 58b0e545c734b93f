# @package _global_
# MOEA/DD: Li et al. 2015, doi:10.1109/TEVC.2014.2373386
defaults:
  - override /archive: regions
  - override /fitness: crowding
  - override /search: [sbx-neighbours]
algorithm:
  name: moead-dd
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
