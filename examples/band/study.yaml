# One vector-valued study: the waveguide's complex S11 at 21 frequencies.
inputs:
  w: {distribution: uniform, lower: 27, upper: 33}
  h: {distribution: uniform, lower: 2.7, upper: 3.3}
  l: {distribution: uniform, lower: 6.3, upper: 7.7}
  d: {distribution: uniform, lower: 4.5, upper: 5.5}
  eps_r: {distribution: uniform, lower: 1.8, upper: 2.2}
  mu_r: {distribution: uniform, lower: 2.16, upper: 2.64}
outputs: [s11]
model:
  python: band.py:s11
budget: 300
