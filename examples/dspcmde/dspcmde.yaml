# @package _global_
# DSPCMDE: Yu, Liang, Qu, Luo and Yue 2022, IEEE Transactions on SMC: Systems 52(5), pp. 2954-2965
defaults:
  - override /archive: two-rankings
  - override /fitness: crowding
  - override /search: [two-differences]
plugins: [dspcmde.py]
archive: {preference: {from: 1, to: 0}}
algorithm: {flight: never, population_by_m: {2: 100}}
