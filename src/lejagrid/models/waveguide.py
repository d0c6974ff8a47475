"""A rectangular waveguide with a dielectric slab, excited in its TE10 mode."""

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.arrays import Floats, Values, as_matrix, check_finite

__all__ = ["PARAMETERS", "s11"]

PARAMETERS = ("w", "h", "l", "d", "eps_r", "mu_r")
_MATERIALS = PARAMETERS[4:]
_LIGHT = 299.792458  # mm GHz


def s11(points: ArrayLike, frequency: ArrayLike = 6.0) -> Values:
    """Return the complex reflection coefficient at port 1.

    Time goes as exp(+jωt), so a lossy material has a negative imaginary part: ε′ (1 − j tan δ).

    Parameters
    ----------
    points
        (n, 6), in the order of `PARAMETERS`: the width w, height h, slab length l and vacuum offset
        d in mm, and the slab's eps_r and mu_r, which may be complex.
    frequency
        In GHz. A number gives (n,), and m of them give (n, m).

    References
    ----------
    - Loukrezis, Römer and De Gersem, *International Journal for Uncertainty Quantification* 9(1),
      33–57, 2019.

    Examples
    --------
    >>> abs(s11([[30, 3, 7, 5, 2.0, 2.4], [30, 3, 7, 5, 2.0 - 0.2j, 2.4]])).round(6)
    array([0.391047, 0.364327])
    """
    f = np.asarray(frequency, dtype=float)
    if not (np.isfinite(f) & (f > 0)).all():
        raise ValueError(f"frequency must be positive and finite, not {frequency!r}")
    lengths, materials = _lengths_and_materials(points)
    w, _, length, offset = lengths.reshape(4, -1, *[1] * f.ndim)
    eps_r, mu_r = materials.reshape(2, -1, *[1] * f.ndim)
    if len(w) and f.min() <= (cut_off := _LIGHT / (2 * w.min())):
        raise ValueError(
            f"there is no incoming wave at {f.min():g} GHz: the TE10 cut-off of an empty guide "
            f"{w.min():g} mm wide is {cut_off:.4g} GHz"
        )

    k0 = 2 * np.pi * f / _LIGHT
    beta0 = np.sqrt(k0**2 - (np.pi / w) ** 2)
    root = np.sqrt(k0**2 * eps_r * mu_r - (np.pi / w) ** 2 + 0j)
    beta1 = np.where(root.imag > 0, -root, root)  # decays into a slab that is lossy or cut off
    gamma = (mu_r * beta0 - beta1) / (mu_r * beta0 + beta1)
    round_trip = np.exp(-2j * beta1 * length)
    return gamma * (1 - round_trip) / (1 - gamma**2 * round_trip) * np.exp(-2j * beta0 * offset)


def _lengths_and_materials(points: ArrayLike) -> tuple[Floats, Values]:
    """Return the checked lengths as (4, n), and the materials as (2, n)."""
    array = as_matrix(points, PARAMETERS, may_be_complex=True)
    check_finite(array)
    for name, column in zip(PARAMETERS, array.T, strict=True):
        least = column.real.min(initial=1)
        if least < 0 or (least == 0 and name not in ("l", "d")):
            raise ValueError(f"the waveguide's {name} must be positive, not {least:g}")
        if name not in _MATERIALS and column.imag.any():
            raise TypeError(f"the waveguide's {name} must be real, not complex")
        if (column.imag > 0).any():
            raise ValueError(
                f"the waveguide's {name} = {column[column.imag.argmax()]:g} would amplify the "
                "wave: time goes as exp(+jωt), so a loss has a negative imaginary part"
            )
    return array.T[:4].real, array.T[4:]


def half_wave_frequency(point: ArrayLike) -> float:
    """Return the frequency in GHz at which the slab is half a wavelength long, and S11 is zero.

    >>> point = [30, 3, 7, 5, 2.0, 2.4]
    >>> abs(s11([point], half_wave_frequency(point))) < 1e-12
    array([ True])
    """
    width, _, length, _, eps_r, mu_r = np.asarray(point, dtype=float)
    return float(_LIGHT / 2 * np.hypot(1 / length, 1 / width) / np.sqrt(eps_r * mu_r))
