# @package _global_
# auto, with a reserve of good points in every direction, even dominated or infeasible ones, and searches among them
defaults: [auto]
partners:
  reserve:
    algorithm: nsga2
    overrides: [archive=stripes, start=shared, "search=[de,sbx,els]", algorithm.archive_update=generation, algorithm.capacity=56]
    search:
      de: {cr: 1.0, locality: 2, mutated: 0.3}
      sbx: {eta: 30.0, mates: 1.0, order: stored, mutated: 0.3}
    share: allocation
    credit: 0.4
algorithm: {name: auto-reserve}
