defaults: {price: [1, 5], demand: {family: linear, intercept: 10, beta: 2}}
sellers:
  - {name: a, policy: {python: "mine.py:Shade", share: 0.9, more: [1, {on: true}]}}
  - {name: b, policy: {program: [Rscript, mine.R], label: in R}}
  - {name: c, policy: ./mine.so}
