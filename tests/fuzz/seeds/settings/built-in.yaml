name: b
sellers: [a, b]
price: [1, 5]
think: 1ms
knows: {beta: [1, 3], gamma: [0, 1]}
demand: {family: linear, intercept: 5}
policy: {name: pml-glucb, lambda: 2}
