# @package _global_
# MOEA/D-DE: Li and Zhang 2009, doi:10.1109/TEVC.2008.925798
defaults:
  - override /leader: neighbourhood
  - override /velocity: difference
  - override /archive: per-weight
  - override /fitness: crowding
  - override /allocation: rounds
  - override /mutation: polynomial
  - override /swarm: personal
algorithm:
  name: moead-de
  result: personal_best
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
