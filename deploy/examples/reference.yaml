# Buyers remember past prices, after Golrezaei, Jaillet and Liang (2020). It is the class Reference
# in markets.py, and reference.c is the same as a plugin. Sellers that best-respond in each round
# end at the prices 1.412689 and 1.280332, with a reference price of 1.386217.
#
#   market run deploy/examples/reference.yaml
name: reference
rounds: 5000
model: {python: markets.py:Reference, memory: 0.4}
defaults:
  price: [1, 2]
  demand: {family: linear, noise_sd: 0.05}
sellers:
  - name: first
  - name: second
