# @package _global_
# NSGA-II: Deb et al. 2002, doi:10.1109/4235.996017
defaults:
  - override /archive: fronts
  - override /fitness: crowding
  - override /search: [genetic]
algorithm:
  name: nsga2
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
