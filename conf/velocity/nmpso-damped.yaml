# auto's equation: little inertia, and no speed limit, which would favour optima at the centre
defaults: [nmpso, _self_]
w_max: 0.2
c_max: 1.8
limit: null
