# The built-in waveguide: its complex S11 at 6 GHz. The inputs must come in this order.
inputs:
  w: {distribution: uniform, lower: 27, upper: 33}
  h: {distribution: uniform, lower: 2.7, upper: 3.3}
  l: {distribution: uniform, lower: 6.3, upper: 7.7}
  d: {distribution: uniform, lower: 4.5, upper: 5.5}
  eps_r: {distribution: uniform, lower: 1.8, upper: 2.2}
  mu_r: {distribution: uniform, lower: 2.16, upper: 2.64}
outputs: [s11]
model:
  python: lejagrid.models.waveguide:s11
budget: 100
