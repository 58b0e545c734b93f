# @package _global_
# CMOPSO: Zhang et al. 2018, doi:10.1016/j.ins.2017.10.037
defaults:
  - override /leader: nearer-elite
  - override /velocity: cmopso
  - override /archive: truncation
  - override /fitness: crowding
  - override /mutation: polynomial
  - override /swarm: survivors
algorithm:
  name: cmopso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
