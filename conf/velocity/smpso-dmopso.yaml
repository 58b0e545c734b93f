# dMOPSO's equation: SMPSO's with w = 0.4
defaults: [smpso, _self_]
w_min: 0.4
w_max: 0.4
