# A slot's options are the registered components (`swarmkit list`), and the variants in its folder here.
defaults:
  - _self_
  - leader: null
  - velocity: null
  - archive: null
  - fitness: null
  - search: []
  - allocation: uniform
  - bounds: clamp
  - mutation: none
  - swarm: own
  - constraints: null # null: first
  - start: null # null: uniform
  - problem: dtlz2
  - tracking: mlflow
  - algorithm: auto # Last of ours, so that it can override the slots.
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none
  - override hydra/output: null # The folders are set below.
  - override hydra/help: null # The command has its own.

seed: 1
evaluations: 100000
horizon: null # the evaluations that schedules plan for; null: the budget
population: null # null: the algorithm's own
normalize: null # null: true for your own problems, RE and CRE, false for the other built-in benchmarks
initial: null # a CSV file of starting points
known: null # an earlier run's folder, or a CSV file of points with their results

history: null # keep every evaluation; null: true for your own problems, false for the built-in benchmarks
repeats: false # true: a point that comes up again is evaluated again; a problem with noisy: true always is
front_size: null # the most points in a result that is drawn from the history; null: usually 1000

max_time: null # seconds
stagnation: null # evaluations without progress
timeout: null # seconds for one evaluation
strict: false # true: the first failed evaluation ends the run

workers: 1 # local processes that evaluate
scheduler: null # or the address of a Dask scheduler
in_flight: null # evaluations to keep under way; null: batch by batch
threads: 1
checkpoint_every: 2.0 # seconds

out: null
plots: true
progress: true
plugins: [] # modules or files that register components or problems

algorithm:
  name: null
  flight: first # first, last or never: the flight's place among the searches
  archive_update: stage # or generation
  population_by_m: null # the population from each number of objectives upwards
  population_per_objective: null # in place of that table
  min_generations: null # shrinks the population, not the archive, for small budgets
  capacity: null # the archive's size; null: the population
  result: null # archive (null) or personal_best: what a run without a history returns
  pymoo: null

search: {}
partners: {} # other algorithms that share the run

hydra:
  output_subdir: null
  job:
    name: swarmkit
    chdir: false
  run:
    dir: ${swarmkit.out:outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}} # `out`, if that is set
  sweep:
    dir: multirun # Each sweep gets a folder in here.
    subdir: . # Left like this, a job's folder is that of its run.
  sweeper:
    _target_: hydra_plugins.swarmkit_sweeper.SwarmkitSweeper
