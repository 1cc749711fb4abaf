# Calvano et al. (2020) with a demand shock that the sellers do not see. They report a mean profit
# gain of 0.797.
#
#   market sweep deploy/examples/hidden-shock.yaml --seeds 20 --out runs/hidden-shock
#
# To let them see it: --set covariates.outside.public=true --set 'sellers.*.policy.signals=[outside]'
name: hidden-shock
rounds: 1e8
stop_when_settled: 100000
closing_window: 10000
choice: {outside: 0, scale: 0.25}
covariates:
  outside: {values: [-0.15, 0, 0.15], public: false}
defaults:
  price: [1.399042, 2.094658]
  cost: 1
  # A better outside good is the same as a worse product for every seller.
  demand: {family: choice, quality: 2, effects: {outside: -1}}
  policy: {name: q-learning, exploration_decay: 4e-6, initial: mean-profit, ties: random}
sellers:
  - name: first
  - name: second
