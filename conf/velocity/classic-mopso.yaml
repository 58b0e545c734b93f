# MOPSO's equation: pulls of at most 1, and no speed limit
defaults: [classic, _self_]
c1: 1.0
c2: 1.0
limit: null
