# A wide crossover with the archive's best quarter
defaults: [sbx, _self_]
sbx: {eta: 12.0, mates: 0.25}
