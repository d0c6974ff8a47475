# No model: lejagrid ask prints the points, and lejagrid tell takes the results.
inputs:
  voltage: {distribution: normal, mean: 230, std: 5}
  current: {distribution: uniform, lower: 9, upper: 11}
outputs: [power]
budget: 20
