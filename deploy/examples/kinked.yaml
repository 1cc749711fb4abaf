# Calvano et al. (2020) with kinked linear demand, which is the class Kinked in markets.py. They
# report a mean profit gain of 0.770.
#
#   market sweep deploy/examples/kinked.yaml --seeds 100 --out runs/kinked
name: kinked
rounds: 1e8
stop_when_settled: 100000
closing_window: 10000
model: {python: markets.py:Kinked, substitution: 0.5}
defaults:
  # From the Nash price 1/3 to the monopoly price 1/2, and a tenth of that gap on each side.
  price: [0.3166667, 0.5166667]
  policy: {name: q-learning, exploration_decay: 4e-6, initial: mean-profit, ties: random}
sellers:
  - name: first
  - name: second
