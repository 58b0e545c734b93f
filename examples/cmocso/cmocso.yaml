# @package _global_
# CMOCSO: Ming, Gong, Li, Wang and Gao 2023, IEEE TEVC 27(5), pp. 1313-1326
defaults:
  - override /archive: truncation
  - override /fitness: crowding
plugins: [cmocso.py]
partners:
  competitive:
    algorithm: lmocso
    overrides: [velocity=stretched, archive=truncation, constraints=epsilon, constraints.zero_from=0.9]
  cooperative:
    algorithm: nsga2
    overrides: ['search=[genetic-plain]', archive=truncation, constraints=ignore, start=shared]
algorithm: {flight: never, population_by_m: {2: 100}}
