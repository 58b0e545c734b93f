# The cloning of HMOPSO-ARA's ablation: as many clones of each archive member
defaults: [clonal, _self_]
clonal: {by: equal}
