# @package _global_
# SPEA2+SDE: Li, Yang and Liu 2014, doi:10.1109/TEVC.2013.2262178
defaults:
  - override /archive: strength
  - override /fitness: sde
  - override /search: [genetic]
algorithm:
  name: spea2-sde
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
