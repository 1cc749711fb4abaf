# Two sellers with linear demand, who learn with pml-glucb-tuned. `market run` with no
# scenario plays this one.
name: duopoly
rounds: 10000
seed: 1
defaults:
  price: [1, 5]
  knows: {beta: [1, 3], gamma: [0, 1.6]}  # all that a seller is told of its own parameters
sellers:
  - name: north
    demand: {family: linear, intercept: 10, noise_sd: 1, beta: 2.1, gamma: 0.6}
  - name: south
    demand: {family: linear, intercept: 10, noise_sd: 1, beta: 1.7, gamma: 0.9}
