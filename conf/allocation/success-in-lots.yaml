# auto's allocation: at most two stages share a generation, since each batch takes time
defaults: [success, _self_]
lots: 2
