# The market of the Compose demo: three learners, each of which meets one buyer in a round.
# A sale or none says little, so that the learning is slow enough to watch.
name: learning
rounds: 20000
defaults:
  think: 2ms
  price: [1, 3.1]
  cost: 0.8
  demand: {family: logistic, intercept: 1, gamma: 0.1}
  knows: {beta: [0.3, 1.5], gamma: [0, 0.3]}
sellers:
  - {name: north, demand: {beta: 1.05}}
  - {name: south, demand: {beta: 0.85}}
  - {name: east, demand: {beta: 0.95}}
