# The algorithm as printed locks into a cycle here: both sellers jump between about 2.8 and 5.0 in
# step, and never find the Nash price of 3.125. Compare with --policy pml-glucb-tuned.
name: price-cycle
rounds: 100000
seed: 1
defaults:
  price: [1, 5]
  demand: {family: linear, intercept: 10, noise_sd: 1, beta: 2, gamma: 0.8}
  knows: {beta: [1, 3], gamma: [0, 1.6]}
  policy: {name: pml-glucb, lambda: 50}
sellers:
  - name: north
  - name: south
