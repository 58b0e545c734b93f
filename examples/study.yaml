# A whole study. Run it with `swarmkit -cn examples/study.yaml`, and print its table with `swarmkit report`.
defaults:
  - override hydra/launcher: joblib
evaluations: 20000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: nmpso,mocsop,nsga2
      problem: zdt1,zdt3,dtlz2,wfg4
      seed: range(5)
