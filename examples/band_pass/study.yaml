# An LC band-pass, whose three resonances move with its parts. ngspice's raw file has the complex
# curve and its frequencies, so the surrogate can follow the poles.
inputs:
  L1: {nominal: 7.672u, tolerance: 2%}
  C1: {nominal: 28.84p, tolerance: 2%}
  L2: {nominal: 64.82n, tolerance: 2%}
  C2: {nominal: 3.413n, tolerance: 2%}
  L3: {nominal: 7.672u, tolerance: 2%}
  C3: {nominal: 28.84p, tolerance: 2%}
outputs:
  S21:
    file: sweep.raw
    column: v(out)
    mask:
      - {to: 9.3meg, upper: -20 dB}
      - {from: 10.3meg, to: 11.1meg, lower: -1.5 dB}
      - {from: 12.3meg, upper: -20 dB}
model:
  command: ngspice -b -r sweep.raw band_pass.cir
  template: band_pass.cir
  cwd: run
budget: 100
