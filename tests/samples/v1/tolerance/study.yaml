inputs:
  a: {distribution: uniform, lower: 1, upper: 2}
  b: {distribution: lognormal, mu: 0, sigma: 0.2}
  c: {distribution: uniform, lower: 0, upper: 1}
outputs: [f] # a b exp(c), told by CSV
budget: 200
tol: 1e-3
