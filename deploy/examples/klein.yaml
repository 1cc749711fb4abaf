# Klein (RAND Journal of Economics, 2021): two Q-learners take turns, and the cheaper one sells.
# With steps of 1/6 each earns about 0.109, where joint monopoly would give 0.125.
#
#   market sweep deploy/examples/klein.yaml --seeds 1000 --out runs/klein
name: klein
rounds: 500000
closing_window: 1000
tick: 1/6
defaults:
  price: [0, 1]
  demand: {family: cheapest, intercept: 1, beta: 1}
  policy:
    name: q-learning
    prices: 101                   # at most; there is one for each tick
    state: rivals
    updates: moves
    ties: random
    learning_rate: 0.3
    discount: 0.95
    exploration_decay: 2.7631e-5  # from 1 to 1e-6 over the run
sellers:
  - {name: first, reprice: {every: 2, offset: 0}}
  - {name: second, reprice: {every: 2, offset: 1}}
