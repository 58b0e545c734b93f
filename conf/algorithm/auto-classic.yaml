# @package _global_
# A simpler form of auto, without its second population, the reserve
defaults:
  - override /leader: elite
  - override /velocity: nmpso-damped
  - override /archive: growing
  - override /fitness: sde
  - override /search: [sbx-near, de-local, els, model, scouts]
  - override /allocation: success
  - override /bounds: absorb
normalize: true
algorithm:
  name: auto-classic
  archive_update: generation
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 275}
  min_generations: 250
