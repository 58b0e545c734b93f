# SMPSO's equation with w fixed at w_min, 0.1, as in its authors' code
defaults: [smpso, _self_]
w_max: ${.w_min}
