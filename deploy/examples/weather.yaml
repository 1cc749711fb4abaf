# Three public covariates move demand, and the sellers learn their effects too.
#
#   market run deploy/examples/weather.yaml
name: weather
covariates:
  weather: {sd: 1, persistence: 0.9}
  holiday: {values: [0, 1], stay: 0.8}
  traffic: {sd: 2}
defaults:
  price: [1, 8]
  knows: nothing
sellers:
  - name: north
    demand: {family: linear, intercept: 10, beta: 2, gamma: 0.8, effects: {weather: 1, holiday: 2, traffic: 0.5}}
  - name: south
    demand: {family: linear, intercept: 9, beta: 1.8, gamma: 0.7, effects: {weather: -0.8, holiday: 1.5, traffic: 0.5}}
