# @package _global_
# NSGA-III: Deb and Jain 2014, doi:10.1109/TEVC.2013.2281535
defaults:
  - override /archive: nsga3
  - override /fitness: crowding
  - override /search: [sbx-narrow]
algorithm:
  name: nsga3
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
