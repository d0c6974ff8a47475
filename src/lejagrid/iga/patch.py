"""A NURBS curve, surface or volume."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from lejagrid.arrays import Floats


class Patch:
    """A NURBS patch in igakit's layout.

    Parameters
    ----------
    knots
        A knot vector for each of one to three parametric directions.
    control
        The homogeneous control points (w x, w y, w z, w), with an axis for each direction and a
        last one of 4.

    Examples
    --------
    >>> w = 0.5**0.5
    >>> arc = Patch([[0, 0, 0, 1, 1, 1]], [[1, 0, 0, 1], [w, w, 0, w], [0, 1, 0, 1]])
    >>> arc.degrees, arc(0.5).round(4)
    ((2,), array([0.7071, 0.7071, 0.    ]))
    """

    def __init__(self, knots: Sequence[ArrayLike], control: ArrayLike) -> None:
        self.knots = tuple(np.array(vector, dtype=float) for vector in knots)
        self.control = np.array(control, dtype=float)
        directions = len(self.knots)
        if not 1 <= directions <= 3 or self.control.shape[directions:] != (4,):
            raise ValueError(
                "a patch needs 1 to 3 knot vectors, and control points with an axis for each and "
                f"a last axis of 4; got {directions} and the shape {self.control.shape}"
            )
        if not (np.isfinite(self.control).all() and (self.control[..., 3] > 0).all()):
            raise ValueError("control points must be finite, and their weights positive")
        for k, (vector, degree) in enumerate(zip(self.knots, self.degrees, strict=True)):
            ordered = vector.ndim == 1 and np.isfinite(vector).all()
            ordered = ordered and (vector[:-1] <= vector[1:]).all()
            if not (ordered and 1 <= degree < self.control.shape[k]):
                raise ValueError(
                    f"knot vector {k} must be finite, must not decrease, and must have degree + 1 "
                    f"more entries than the {self.control.shape[k]} control points"
                )
            if vector[degree] == vector[-degree - 1]:
                raise ValueError(f"knot vector {k} spans no interval")

    @classmethod
    def from_igakit(cls, nurbs: Any) -> "Patch":
        """Copy a patch of igakit's.

        Parameters
        ----------
        nurbs
            An `igakit.nurbs.NURBS`, or any object with its `knots` and `control`.
        """
        return cls(nurbs.knots, nurbs.control)

    def to_igakit(self) -> tuple[tuple[Floats, ...], Floats]:
        """Return the arguments for `igakit.nurbs.NURBS(*patch.to_igakit())`."""
        return tuple(vector.copy() for vector in self.knots), self.control.copy()

    @property
    def degrees(self) -> tuple[int, ...]:
        """The polynomial degree in each direction."""
        return tuple(t.size - n - 1 for t, n in zip(self.knots, self.control.shape, strict=False))

    def __call__(self, *parameters: ArrayLike) -> Floats:
        """Return the points (x, y, z) on the tensor grid of the parameters: (len(u), ..., 3).

        Parameters
        ----------
        *parameters
            A number or a vector for each direction.
        """
        if len(parameters) != len(self.knots):
            raise TypeError(f"the patch takes {len(self.knots)} parameters, not {len(parameters)}")
        points = self.control
        for k in reversed(range(len(parameters))):
            points = BSpline(self.knots[k], points, self.degrees[k], axis=k)(parameters[k])
        return points[..., :3] / points[..., 3:]
