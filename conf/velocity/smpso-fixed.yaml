# SMPSO's equation with w = 0.1, as in its authors' code
defaults: [smpso, _self_]
w_max: 0.1
