# A Python function with two outputs, run until a tolerance is met.
inputs:
  R: {distribution: normal, mean: 50, std: 2.5, lower: 40, upper: 60}
  L: {distribution: triangular, lower: 0.9e-3, mode: 1e-3, upper: 1.2e-3}
  C: {distribution: uniform, lower: 4.2e-9, upper: 5.2e-9}
outputs: [frequency, quality]
model:
  python: circuit.py:resonance
budget: 200
tol: 1e-4
