# MOCSOP's pairing: mates come from the first half of the archive
defaults: [sbx, _self_]
sbx: {mates: 0.5, order: stored}
