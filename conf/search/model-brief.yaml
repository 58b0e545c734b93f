# auto's model: beside a reserve, it gains nothing at larger budgets
defaults: [model, _self_]
model: {rests_from: 20000}
