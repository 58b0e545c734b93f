# @package _global_
# SMPSO: Nebro et al. 2009, doi:10.1109/MCDM.2009.4938830
defaults:
  - override /leader: tournament
  - override /velocity: smpso-fixed
  - override /archive: steady
  - override /fitness: crowding
  - override /bounds: reverse
  - override /mutation: every-sixth
algorithm:
  name: smpso
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 330, 10: 275}
