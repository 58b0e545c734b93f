# @package _global_
# LMOCSO: Tian et al. 2020, doi:10.1109/TCYB.2019.2906383
defaults:
  - override /leader: pairs
  - override /velocity: lmocso
  - override /archive: angle-penalty
  - override /fitness: sde
  - override /allocation: members
  - override /mutation: polynomial
  - override /swarm: survivors
algorithm:
  name: lmocso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
