inputs:
  R1: {tolerance: 10%}
outputs:
  peak: {unit: mV}
  out: {file: o.raw, column: v(out), resample: {points: 7}}
model: {netlist: rc.cir}
budget: 4
