# The op-amp of conditions.yaml, with a range for each value that its designer may choose.
title: Miller op-amp, optimised for yield
inputs:
  vt*: {distribution: normal, tolerance: 0.1}
  kp*: {distribution: normal, tolerance: 10%}
  lam*: {distribution: normal, tolerance: 15%}
  w1: {distribution: normal, tolerance: 3%, adjust: [6u, 25u]}
  w6: {distribution: normal, tolerance: 3%, adjust: [80u, 200u]}
  w7: {distribution: normal, tolerance: 3%, adjust: [25u, 60u]}
  RB: {tolerance: 10%, adjust: [50k, 130k]}
  RZ: {tolerance: 20%, adjust: [700, 3k]}
  CC: {tolerance: 10%, adjust: [2p, 5p]}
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
budget: 200
