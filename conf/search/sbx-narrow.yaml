# NSGA-III's crossover and mutation: any mate, and children near their parents
defaults: [sbx, _self_]
sbx: {mates: 1.0, order: stored, bounded: true, eta: 30.0, mutation_eta: 30.0}
