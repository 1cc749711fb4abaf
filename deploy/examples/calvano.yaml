# The baseline of Calvano, Calzolari, Denicolò and Pastorello (American Economic Review, 2020).
# They report a mean profit gain of 0.849.
#
#   market sweep deploy/examples/calvano.yaml --seeds 100 --out runs/calvano
name: calvano
rounds: 1e8
stop_when_settled: 100000
closing_window: 10000
seed: 1
choice: {outside: 0, scale: 0.25}
defaults:
  price: [1.427725, 1.970185]
  cost: 1
  demand: {family: choice, quality: 2}
  policy:
    name: q-learning
    prices: 15
    learning_rate: 0.15
    discount: 0.95
    exploration_decay: 4e-6
    # Each price's mean profit against a uniformly random rival, over 1 - discount.
    initial: mean-profit
    ties: random
sellers:
  - name: first
  - name: second
