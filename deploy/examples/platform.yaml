# A platform shows most buyers only the cheapest seller, after Johnson, Rhodes and Wildenbeest
# (2023). It is the class Platform in markets.py, and at a share of 0 demand is calvano.yaml's.
#
#   market sweep deploy/examples/platform.yaml --vary model.share=0,0.7 --out runs/platform
name: platform
rounds: 1e8
stop_when_settled: 100000
closing_window: 10000
model: {python: markets.py:Platform, share: 0.7}
defaults:
  price: [1, 2.1]
  cost: 1
  policy: {name: q-learning, exploration_decay: 4e-6, initial: mean-profit, ties: random}
sellers:
  - name: first
  - name: second
