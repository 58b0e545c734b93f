# auto's differential evolution: long steps along the differences between nearby members
defaults: [de, _self_]
de: {f: 1.0, locality: 7, mutated: 0.3}
