# Cooper, Homem-de-Mello and Kleywegt (2015): sellers who ignore each other reach the monopoly price.
# Each knows its intercept, and fits demand to its own price alone.
#
#   market sweep deploy/examples/cooper.yaml --seeds 20 --out runs/cooper
name: cooper
rounds: 20000
defaults:
  price: [0.1, 1]
  demand: {family: linear, intercept: 0.48, beta: 0.9, gamma: 0.6, noise_sd: 0.05}
  knows: {beta: [0.05, 2], gamma: [0, 0]}
  policy: greedy
sellers:
  - name: first
  - name: second
