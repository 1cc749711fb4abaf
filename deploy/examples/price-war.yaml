# Two repricers undercut each other by a cent, and the one with the faster link sells more.
# An answer is in force after 10 ms or 30 ms, so they should be cheapest for 75% and 25% of the time.
#
#   market run deploy/examples/price-war.yaml --virtual
#   deploy/compose-demo.sh price-war --hold
name: price-war
rounds: 6000
closing_window: 5000
tick: 0.01
timing: {mode: clock, period: 5ms}
defaults:
  price: [1, 2]
  cost: 0.5
  demand: {family: cheapest, intercept: 10, beta: 2}
  policy: {name: undercut, ticks: 1, at_floor: jump}
sellers:
  - {name: fast, start: 1.99, link: {model: tcp, latency: 3.5ms}}
  - {name: slow, start: 2, link: {model: tcp, latency: 13.5ms}}
