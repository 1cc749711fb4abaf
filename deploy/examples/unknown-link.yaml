# Demand rises with an index of the prices by a link that the sellers are not told, after Bracale,
# Banerjee, Shi and Sun (2025). It is the class UnknownLink in markets.py, and they take it for
# linear.
#
#   market run deploy/examples/unknown-link.yaml
name: unknown-link
rounds: 5000
model: {python: markets.py:UnknownLink}
defaults:
  price: [0.5, 4]
  demand: {family: linear, noise_sd: 0.5}
sellers:
  - name: seller
    count: 3
