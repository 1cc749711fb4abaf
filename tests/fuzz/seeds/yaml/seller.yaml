name: a
sellers: [a, b]
price: [1, 5]
demand: {family: linear, intercept: 10}
policy: {name: fixed, price: 2}
connection: {run: r, requests: x, prices: y, patience: 1s, market_key: "0000000000000000000000000000000000000000", secret_key: "0000000000000000000000000000000000000000"}
