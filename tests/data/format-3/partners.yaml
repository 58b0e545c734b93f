# @package _global_
defaults: [nmpso]
velocity: {w_max: {from: 0.9, to: 0.4}}
partners:
  early: {algorithm: pps, until: 0.6}
  late: {algorithm: c-taea, after: 0.6}
  side: {algorithm: gde3, overrides: [constraints=ignore], share: 0.2}
