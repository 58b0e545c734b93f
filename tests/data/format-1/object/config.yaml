seed: 1
evaluations: 100
population: null
normalize: null
initial: null
max_time: null
stagnation: null
strict: false
workers: 1
scheduler: null
threads: 1
checkpoint_every: 2.0
out: object
plots: false
progress: true
plugins: []
algorithm:
  name: cmpso
  flight: first
  archive_update: generation
  population_by_m: null
  population_per_objective: 20
  min_generations: null
  capacity: 100
  pymoo: null
search:
  els:
    sigma: 1.0
    finest: 1.0
    outside: redraw
leader:
  name: per-objective
velocity:
  name: cmpso
  w_start: 0.9
  w_end: 0.4
  c1: 1.3333333333333333
  c2: 1.3333333333333333
  c3: 1.3333333333333333
  limit: 0.2
archive:
  name: batch
fitness:
  name: crowding
allocation:
  name: uniform
bounds:
  name: clamp
mutation:
  name: none
swarm:
  name: own
problem:
  object: lab:P
  name: p
tracking:
  name: none
chosen: []
