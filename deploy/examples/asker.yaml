# Asker, Fershtman and Pakes (2022): learners that update only the price played end far above cost.
# They have no state, discount or exploration. The median final price is 8.39.
#
#   market sweep deploy/examples/asker.yaml --seeds 1000 --out runs/asker
name: asker
rounds: 1e6
stop_when_settled: 1000
closing_window: 100
tick: 0.01
defaults:
  price: [0.01, 10]
  cost: 2
  demand: {family: cheapest, intercept: 1, beta: 0}
  policy:
    name: q-learning
    prices: 100
    state: none
    discount: 0
    exploration: 0
    learning_rate: 0.1
    initial_range: [10, 20]
sellers:
  - name: first
  - name: second
