# Calvano and others (2020) with unequal costs, where they report a profit gain of 0.713.
# Each range runs from the Nash to the monopoly price, and a tenth of that further on each side.
#
#   market sweep deploy/examples/calvano-costs.yaml --seeds 200 --out runs/calvano-costs
name: calvano-costs
rounds: 1e8
stop_when_settled: 100000
closing_window: 10000
seed: 1
choice: {outside: 0, scale: 0.25}
defaults:
  demand: {family: choice, quality: 2}
  policy:
    name: q-learning
    prices: 15
    learning_rate: 0.15
    discount: 0.95
    exploration_decay: 4e-6
    initial: mean-profit
    ties: random
    rival_grid: {first: [1.239644, 2.488153], second: [1.052295, 1.687003]}
sellers:
  - {name: first, cost: 1, price: [1.239644, 2.488153]}
  - {name: second, cost: 0.25, price: [1.052295, 1.687003]}
