"""A stand-in for a solver in any language: arguments in, and the result on the last line."""

import math
import sys

width, eps_r, load = map(float, sys.argv[1:])
impedance = 377 / math.sqrt(eps_r) * 10 / width  # parallel plates, 10 mm apart
print(f"line impedance: {impedance:.2f} ohm")
print(abs((load - impedance) / (load + impedance)))
