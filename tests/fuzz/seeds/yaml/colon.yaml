defaults: {price: [2, 5], demand: {family: linear, intercept: 10, beta: 2}}
sellers: [{name: a, policy: {python: mine.py, more: {a:b}}}]
