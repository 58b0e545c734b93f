function: kiln.py:kiln
named: true
variables:
  hours: [1, 9]
  layers: {integer: [1, 64], scale: log}
  gauge: {choices: [4, 1, 2]}
  gas: {choices: [air, argon, none]}
  flow: {log: [0.1, 10], when: {gas: [air, argon]}}
objectives: [cost, strength]
maximize: strength
limits: warp <= 12
