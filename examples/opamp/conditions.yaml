# The op-amp over temperature and supply. A part is good only if it passes at all six.
title: Miller op-amp, from -40 to 125 °C
inputs:
  vt*: {distribution: normal, tolerance: 0.1}
  kp*: {distribution: normal, tolerance: 10%}
  lam*: {distribution: normal, tolerance: 15%}
  w*: {distribution: normal, tolerance: 3%}
  RB: {tolerance: 10%}
  RZ: {tolerance: 20%}
  CC: {tolerance: 10%}
  CL: {tolerance: 20%}
  celsius: {conditions: [-40, 27, 125]}
  supply: {conditions: [3.0, 3.6]}
outputs:
  gain: {unit: dB, spec: {lower: 79.5}}
  ugf: {unit: Hz, spec: {lower: 6.5meg}}
  pm: {unit: deg, spec: {lower: 62}}
  idd: {unit: A, spec: {upper: 230u}}
model:
  netlist: opamp.cir
budget: 150
