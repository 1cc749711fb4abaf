{"seed": random, "noise_correlation": [[1, 0.5], [0.5, 1]], "name": "\ud83d\udc1f",
 timing: {mode: deadline, period: 20ms},
 sellers: [{name: a, count: 2, price: [1, 5], policy: fixed, price_lag: 2, think: 1ms,
   demand: {family: poisson, intercept: 1, beta: 1, gamma: {a: 0.1}}, command: [x, y],
   reprice: {every: 5, offset: 2, probability: 0.5},
   link: {latency: 5ms, jitter: 2ms, distribution: pareto, loss: 0.01, outages: [{at: 1s, for: 1s, every: 5s}]}}],
 serve: {run: r, port: 7460, secret_key: "0000000000000000000000000000000000000000",
   seller_keys: {a1: "0000000000000000000000000000000000000001", a2: "0000000000000000000000000000000000000002"}}}
