name: a
sellers: [a, b]
price: [1, 5]
demand: {family: linear, intercept: 5}
policy: {python: other.py:Mine, label: Mine, step: 2}
