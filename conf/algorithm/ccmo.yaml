# @package _global_
# CCMO: Tian et al. 2021, doi:10.1109/TEVC.2020.3004012. A helper that ignores the constraints shares its offspring
defaults:
  - nsga2
  - override /archive: truncation
  - override /search: [genetic-half]
partners:
  helper: {algorithm: nsga2, overrides: [archive=truncation, "search=[genetic-half]", constraints=ignore]}
algorithm: {name: ccmo}
