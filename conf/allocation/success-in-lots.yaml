# auto's allocation: at most three stages share a generation, since each batch takes time
defaults: [success, _self_]
lots: 3
