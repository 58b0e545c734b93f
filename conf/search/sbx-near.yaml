# auto's crossover: children stay near their parents, and few of their variables mutate
defaults: [sbx, _self_]
sbx: {eta: 30.0, mates: 0.25, mutated: 0.3}
