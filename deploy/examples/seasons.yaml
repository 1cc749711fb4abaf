# Two sellers, each with 80 units for each of 100 seasons, after the Dynamic Pricing Competition.
# Its constants are not public, so these are ours. Demand doubles through a season.
#
#   market run deploy/examples/seasons.yaml --virtual
#   market contest deploy/examples/seasons.yaml --entries entries --with pml-planned
name: seasons
rounds: 9999              # rounds 0 to 9999 make 100 whole seasons
tick: 0.01
seasons: {length: 100, rise: 1}
segments: {buyers: 3, shoppers: 0.4, loyals: 0.2, choosers: 0.4, valuation: 30, loyal_valuation: 35}
choice: {outside: 0, scale: 10}
defaults:
  price: [0.01, 999]
  stock: 80
  demand: {family: segments, quality: 45}
  knows: nothing
  start: 50
sellers:
  - {name: north, policy: pml-planned}
  - {name: south, policy: {name: undercut, ticks: 1, floor: 30, ceiling: 70}}
