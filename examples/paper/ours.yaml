# @package _global_
# NMPSO with heavy-tailed jumps
defaults:
  - nmpso
  - override /mutation: cauchy
plugins: [cauchy.py]
