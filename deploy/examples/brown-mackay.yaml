# Brown and MacKay (2023): a slow seller's price is a commitment, and both prices rise.
# The Nash prices are 1. With a leader they are 1.5 and 1.25.
#
#   market sweep deploy/examples/brown-mackay.yaml --seeds 100 --out runs/brown-mackay
name: brown-mackay
rounds: 500000
defaults:
  price: [0.5, 2]
  demand: {family: linear, intercept: 1, beta: 1, gamma: 1, noise_sd: 0.05}
  knows: nothing
sellers:
  - name: slow
    reprice: {every: 100}
    policy: {name: pml-planned, rivals: ignore}
  - name: fast
    policy: pml-planned
