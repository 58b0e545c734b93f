# @package _global_
# GDE3: Kukkonen and Lampinen 2005, doi:10.1109/CEC.2005.1554717
defaults:
  - override /archive: pruning
  - override /fitness: crowding
  - override /search: [trials]
algorithm:
  name: gde3
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
