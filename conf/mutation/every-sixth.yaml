# SMPSO's turbulence: polynomial mutation of every sixth particle
defaults: [polynomial, _self_]
every: 6
