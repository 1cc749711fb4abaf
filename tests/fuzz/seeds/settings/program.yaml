name: a
sellers: [a, b]
price: [1, 5]
knows: nothing
demand: {family: linear}
policy: {program: [sh, -c, "true"], label: Mine}
connection: {patience: 1s, requests: "tcp://127.0.0.1:1"}
