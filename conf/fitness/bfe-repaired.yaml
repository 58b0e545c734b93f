# NMPSO's estimate with the diversity term scaled by its mean, not by its least and largest value
defaults: [bfe, _self_]
by_mean: true
