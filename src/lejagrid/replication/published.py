"""The values that Loukrezis, Römer and De Gersem report. They serve only as comparisons."""

MEAN, VARIANCE = -238.1529, 21.7974  # T/m and T²/m², from 10,000 Monte Carlo samples
MONTE_CARLO_ERROR = 0.05  # T/m
SOBOL = {"w1": 0.23, "w2": 0.27, "w3": 0.05, "w4": 0.16, "x1": 0.06, "x2": 0.21}
SOBOL_SUM = 0.98
SOBOL_THRESHOLD = 0.01  # below which an input does not matter
SOBOL_METHODS_DIFFER = 0.01  # sampling against change of basis, with indices given to two digits
COST_FOR_MEAN, COST_FOR_VARIANCE = 300, 1000  # after which collocation matches Monte Carlo
