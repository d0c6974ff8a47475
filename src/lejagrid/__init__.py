"""Adaptive Leja and Clenshaw-Curtis collocation for uncertainty quantification.

>>> import lejagrid as lg
>>> from scipy import stats
>>> s = lg.adapt(lambda y: y[:, 0] * y[:, 1], [stats.uniform(1, 2)] * 2, budget=20)
>>> print(f"{s.mean():.3f} {s.variance():.3f}")
4.000 2.778
"""

import lazy_loader

# The names in __init__.pyi load on first use, so plots and worker processes start without Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "1.2.0"
