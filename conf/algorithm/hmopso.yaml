# @package _global_
# Ablation: HMOPSO-ARA with every particle moving in every generation, and every archive member cloned equally
defaults:
  - hmopso-ara
  - override /allocation: uniform
  - override /search: [clonal-equally]
algorithm: {name: hmopso}
