# An outside program: the reflection of a loaded line, with its values on the command line.
inputs:
  width: {distribution: uniform, lower: 27, upper: 33}
  eps_r: {distribution: beta, alpha: 3, beta: 6, lower: 1.8, upper: 2.2}
  load: {distribution: normal, mean: 50, std: 2}
outputs: [s11]
model:
  command: python simulate.py {width} {eps_r} {load}
  timeout: 60
budget: 60
