# auto's model: it rests unless the problem has equalities, which the other stages meet only by luck
defaults: [model, _self_]
model: {use: equalities}
