# @package _global_
# C-TAEA: Li et al. 2019, doi:10.1109/TEVC.2018.2855411. A second archive ignores the constraints and only collects
defaults:
  - override /archive: convergence
  - override /fitness: crowding
  - override /search: [sbx-two-archives]
search: {sbx-two-archives: {second: diversity}}
partners:
  diversity:
    algorithm: nsga3
    overrides: [archive=diversity, archive.complements=main, "search=[]", constraints=ignore]
algorithm:
  name: c-taea
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
