inputs:
  a: {distribution: uniform, lower: 1, upper: 2}
  b: {distribution: uniform, lower: 0, upper: 3}
outputs: {rise: }
model: {command: 'sh solver.sh {a} {b}'}
budget: 8
