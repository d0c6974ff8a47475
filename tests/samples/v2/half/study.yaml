version: 1
inputs:
  a: {distribution: gamma, mean: 100, std: 2%}
  b: {distribution: lognormal, mu: 0, sigma: 0.3}
  c: {nominal: 0.5, tolerance: 100%}
outputs: [f] # log(a) b exp(c), told by CSV; every third point of the last batch is missing
seed: 3
budget: 100
