# @package _global_
# One population per objective (Zhan et al. 2013, doi:10.1109/TSMCB.2012.2209115), each with differential evolution
defaults:
  - override /archive: batch
  - override /fitness: crowding
  - override /search: [els]
partners:
  team:
    algorithm: nsga2
    objective: each
    takes_from: []
    overrides: [population=20, "search=[de]", search.de.mates_from=main]
algorithm: {name: mpmo-de, flight: never, population_by_m: {2: 100}}
