version: 1
inputs:
  a: {distribution: beta, alpha: 3, beta: 6, lower: 1, upper: 2}
  b: {distribution: uniform, lower: -0.5, upper: 0.5}
  c: {distribution: normal, mean: 3, std: 0.1}
outputs: [f, g] # a c and exp(b), told by CSV
budget: 40
