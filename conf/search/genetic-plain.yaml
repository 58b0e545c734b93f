# PlatEMO's operators: every pair crosses, by plain SBX and a clamp
defaults: [genetic, _self_]
genetic: {probability: 1.0, bounded: false}
