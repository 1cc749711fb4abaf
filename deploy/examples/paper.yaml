# The paper's algorithm with its printed constants, and one change: in each round a seller takes its
# new price only with a chance of 1 / N. With inertia: 0 it is Algorithm 1, and cycles.
#
#   market sweep deploy/examples/paper.yaml --seeds 8 --vary rounds=1e4,1e5,1e6 --out runs/paper
name: paper
rounds: 100000
seed: 1
sellers:
  - name: shop
    count: 2
    price: [1, 5]
    demand: {family: linear, intercept: 10, beta: 2, gamma_total: 0.8}
    knows: {beta: [1, 3], gamma: [0, 1.6]}
    policy: {name: pml-glucb, inertia: auto}
