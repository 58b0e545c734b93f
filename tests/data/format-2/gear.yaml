function: gear.py:gear
variables:
  width: [0, 1]
  teeth: {integer: [1, 9]}
  metal: {choices: [tin, steel]}
objectives: [cost, life]
maximize: life
