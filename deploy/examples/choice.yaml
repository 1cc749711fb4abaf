# Buyers choose between two brands and buying nothing. Each learner believes in a logistic curve
# of its own, which is the wrong model: the rival's price does not enter the true one linearly.
name: choice
rounds: 20000
seed: 1
choice: {outside: 0, scale: 0.25}
defaults:
  price: [1, 2.5]
  cost: 1
  demand: {family: choice, quality: 2}
  believes: {family: logistic, intercept: 0.7}
  knows: {beta: [2, 8], gamma: [0, 6]}
sellers:
  - name: first
  - name: second
