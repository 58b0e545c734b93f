# @package _global_
# IBEA: Zitzler and Künzli 2004, doi:10.1007/978-3-540-30217-9_84
defaults:
  - override /archive: indicator
  - override /fitness: crowding
  - override /search: [genetic-plain]
algorithm:
  name: ibea
  flight: never
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
