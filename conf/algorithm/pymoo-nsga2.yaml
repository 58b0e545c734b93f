# @package _global_
# pymoo's NSGA-II. Any other of its algorithms is pymoo-NAME: nsga3, moead, rvea, sms-emoa, age-moea2, ...
defaults:
  - override /allocation: null
  - override /bounds: null
  - override /mutation: null
  - override /swarm: null
algorithm:
  name: pymoo-nsga2
  pymoo: nsga2
  settings: {} # arguments of its class
  population_by_m: {2: 100, 3: 105, 4: 165, 5: 210, 6: 252, 8: 156, 10: 275, 15: 135, 16: 230}
