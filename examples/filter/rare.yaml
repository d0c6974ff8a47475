# The same filter with normal tolerances, and specs that a few parts in a million break.
inputs:
  R1: &resistor {distribution: normal, nominal: 10k, tolerance: 1%}
  R2: *resistor
  R3: *resistor
  R4: *resistor
  C1: {distribution: normal, nominal: 3.76n, tolerance: 5%}
  C2: {distribution: normal, nominal: 1.89n, tolerance: 5%}
  C3: {distribution: normal, nominal: 9.08n, tolerance: 5%}
  C4: {distribution: normal, nominal: 262p, tolerance: 5%}
outputs:
  fc: {unit: Hz, spec: {lower: 10.6k, upper: 11.6k}}
  ripple: {unit: dB, spec: {upper: 1.7}}
model:
  command: ngspice -b {input_file}
  template: sallen_key.cir
focus: yield
budget: 100
