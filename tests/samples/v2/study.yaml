version: 1
inputs:
  a: {nominal: 0.5, tolerance: 100%}
  b: {distribution: lognormal, mu: 0, sigma: 0.3}
  c: {distribution: integer, lower: 1, upper: 5}
correlation: [[a, c, 0.3]]
outputs: # c log(b), |a - 0.3| and b exp(a), told by CSV; it fails for a above 0.9
  f: {unit: V, spec: {upper: 1}}
  g:
  h:
on_failure: skip
budget: 50
