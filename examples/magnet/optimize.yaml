# The pole faces with the strongest gradient that is homogeneous enough in 99% of the magnets.
# They are machined to ±0.02 mm, and 0.1 in a weight moves an arc by up to as much.
# The inputs must come in this order.
inputs:
  x1: &shift {distribution: normal, nominal: 0, tolerance: 0.02, adjust: [-1, 1]}
  y1: *shift
  x2: *shift
  y2: *shift
  x3: *shift
  y3: *shift
  x4: *shift
  y4: *shift
  x5: *shift
  y5: *shift
  w1: &weight {distribution: normal, nominal: 0, tolerance: 0.1, adjust: [0, 1]}
  w2: *weight
  w3: *weight
  w4: *weight
outputs:
  gradient: {unit: T/m}
  inhomogeneity: {spec: {upper: 0.05}}
model:
  python: saturating.py:beam
optimize: {maximize: gradient, min_yield: 99%}
budget: 200
