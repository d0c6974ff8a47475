# An op-amp's netlist as it stands. Each nominal value is the netlist's own.
inputs:
  vt*: {distribution: normal, tolerance: 0.1}
  kp*: {distribution: normal, tolerance: 10%}
  lam*: {distribution: normal, tolerance: 15%}
  w*: {distribution: normal, tolerance: 3%}
  RB: {tolerance: 10%}
  RZ: {tolerance: 20%}
  CC: {tolerance: 10%}
  CL: {tolerance: 20%}
outputs:
  gain: {unit: dB, spec: {lower: 79.5}}
  ugf: {unit: Hz, spec: {lower: 8meg}}
  pm: {unit: deg, spec: {lower: 62}}
  idd: {unit: A, spec: {upper: 230u}}
model:
  netlist: opamp.cir
budget: 100
