# @package _global_
# VaEA: Xiang et al. 2017, doi:10.1109/TEVC.2016.2587808
defaults:
  - override /archive: angles
  - override /fitness: crowding
  - override /search: [sbx-any-mate]
algorithm:
  name: vaea
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
