version: 1
inputs:
  corner: {distribution: choice, values: [ss, tt, ff], weights: [1, 2, 1]}
  n: {distribution: integer, lower: 1, upper: 4}
outputs: # n, or 2 n or 4 n by the corner, told by CSV; it is 1e30 for ff and 4
  f: {spec: {upper: 9}}
on_failure: skip
failed_values: [1e30]
budget: 40
