# MMOPSO's crossover, which is bounded SBX
defaults: [sbx, _self_]
sbx: {mates: 0.5, probability: 0.9, bounded: true}
