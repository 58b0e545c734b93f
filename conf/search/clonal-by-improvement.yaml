# HMOPSO-ARA's cloning, which favours the subproblems that have improved the most
defaults: [clonal, _self_]
clonal: {by: improvement}
