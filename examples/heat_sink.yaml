function: heat_sink.py:simulate
precheck: heat_sink.py:fins_fit
variables:
  fins: {integer: [4, 40]}
  height_mm: [10, 60]
  base_mm: {range: [2, 10], step: 0.5}
  thickness_mm: {range: [0.3, 3], step: 0.1}
  air_m_s: {log: [0.2, 10]}
  metal: {choices: [aluminium, copper]}
linear: height_mm + base_mm <= 55
objectives: [grams, watts]
maximize: watts
