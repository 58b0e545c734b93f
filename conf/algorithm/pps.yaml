# @package _global_
# Push and pull search: Fan et al. 2019, doi:10.1016/j.swevo.2018.08.017, with the switch fixed at 0.4 of the budget
defaults:
  - override /archive: fronts
  - override /fitness: crowding
partners:
  push: {algorithm: moead-de, overrides: [leader.neighbours=10, constraints=ignore], until: 0.4}
  pull: {algorithm: moead-de, overrides: [leader.neighbours=10, constraints=epsilon], after: 0.4}
algorithm: {name: pps, flight: never, population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}}
