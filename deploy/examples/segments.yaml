# Shoppers, loyals and choosers, as in the pricing competitions: a learner, a bandit and a repricer.
name: segments
rounds: 10000
tick: 0.01
segments: {buyers: 30, shoppers: 0.4, loyals: 0.3, choosers: 0.3, valuation: 8, loyal_valuation: 14}
choice: {outside: 0, scale: 3}
defaults:
  price: [2, 30]
  cost: 2
  demand: {family: segments, quality: 12}
sellers:
  - {name: learner, policy: pml-planned}
  - {name: bandit, policy: ucb}
  - {name: repricer, policy: {name: undercut, ticks: 1, floor: 6, at_floor: jump, ceiling: 15}}
