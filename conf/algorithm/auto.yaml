# @package _global_
# The default: surrogate models at first, then a swarm and evolutionary operators that share the budget by their success
defaults:
  - auto-classic
  - override /fitness: sde-volume
  - override /search: [sbx-near, de-local, els, model-brief, scouts]
  - override /allocation: success-in-lots
partners:
  reserve:
    algorithm: nsga2
    overrides: [archive=stripes, start=shared, "search=[de,sbx,els]", algorithm.archive_update=generation, algorithm.capacity=56]
    search:
      de: {cr: 1.0, locality: 2, mutated: 0.3}
      sbx: {eta: 30.0, mates: 1.0, order: stored, mutated: 0.3}
    share: allocation
    credit: 0.4
    min_objectives: 2
algorithm: {name: auto}
