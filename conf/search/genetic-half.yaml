# Half a population of children, as each of CCMO's two populations breeds
defaults: [genetic, _self_]
genetic: {children: 0.5, probability: 1.0, bounded: false}
