# VaEA's pairing: each member with any other
defaults: [sbx, _self_]
sbx: {mates: 1.0, order: stored}
