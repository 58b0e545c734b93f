variables:
  minutes: [5, 60]
  celsius: {range: [20, 90], step: 5}
  catalyst: {choices: [none, nickel, palladium]}
  catalyst_g: {log: [0.01, 2], when: {catalyst: [nickel, palladium]}}
objectives: [cost, yield]
maximize: yield
limits: impurity <= 2
