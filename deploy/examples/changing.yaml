# Buyers of north turn half again as sensitive to its price at mid-run, and those of south slowly
# come to care less about north. With forgetting, both sellers follow.
name: changing
rounds: 40000
seed: 1
defaults:
  price: [1, 5]
  demand: {family: linear, intercept: 10, noise_sd: 1, beta: 1.6, gamma: 0.6}
  knows: {beta: [1, 3], gamma: [0, 1.6]}
  policy: {name: pml-glucb-tuned, forgetting: 0.9995}
sellers:
  - name: north
    changes: [{at: 20000, beta: 2.4}]
  - name: south
    changes: [{at: 5000, until: 15000, gamma: 0.2}]
