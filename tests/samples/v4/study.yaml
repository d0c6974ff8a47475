version: 1
inputs:
  a: {distribution: normal, mean: 0, std: 1}
  b: {distribution: normal, mean: 0, std: 1}
outputs: # a + b, and exp(a / 4) times 1 and 1j, over the axis 1 and 2
  f: {unit: V, spec: {upper: 6}}
  z: {unit: dB, mask: [{from: 2, upper: 10}]}
focus: yield
budget: 40
