# One seller of each demand family, with costs and correlated shocks. The kiosk does not learn.
name: families
rounds: 20000
seed: 1
noise_correlation: 0.3
defaults:
  price: [0.5, 3]
  cost: 0.4
  knows: {beta: [0.5, 2.5], gamma: [0, 0.5]}
sellers:
  - name: wholesaler  # sells a quantity, with noise that grows with its price
    demand: {family: linear, intercept: 6, noise_sd: 0.5, noise_slope: 0.2, beta: 2, gamma: 0.2}
  - name: webshop     # one visitor a round buys or does not
    demand: {family: logistic, intercept: 1.5, beta: 1.6, gamma: {wholesaler: 0.3, kiosk: 0.1}}
  - name: boutique    # likewise, with normally distributed valuations
    demand: {family: probit, intercept: 1.2, beta: 1.1, gamma: 0.1}
  - name: kiosk       # counts of sales, twice as variable as Poisson's
    demand: {family: poisson, intercept: 3, dispersion: 2, beta: 0.9, gamma: 0.1}
    policy: {name: fixed, price: 1.5}
