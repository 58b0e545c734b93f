# RVEA's and SRA's mating: random pairs, which all cross by plain SBX and a clamp
defaults: [genetic, _self_]
genetic: {entrants: 1, probability: 1.0, bounded: false}
