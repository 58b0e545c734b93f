# auto's models, which are not used at budgets of 20,000 and more, where they gain nothing
defaults: [model, _self_]
model: {rests_from: 20000}
