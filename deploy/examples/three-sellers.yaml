# Two learners, and one seller that holds its price.
name: three-sellers
rounds: 20000
seed: 1
defaults:
  think: 2ms  # slow enough to follow in the live view
  price: [1, 5]
  demand: {family: linear, intercept: 10, noise_sd: 1, gamma: 0.4}
  knows: {beta: [1, 3], gamma: [0, 0.8]}
sellers:
  - name: north
    demand: {beta: 2.2}
  - name: south
    demand: {beta: 1.7}
  - name: east
    demand: {beta: 2}
    policy: {name: fixed, price: 2.5}
