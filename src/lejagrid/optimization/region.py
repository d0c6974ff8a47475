"""The trust region: the box of designs, around the best so far, to which a step keeps."""

from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.design_space import DesignSpace

_SMALLEST_RADIUS, _LAST_RADIUS = 0.06, 0.02  # of each range
_FEWEST_OPTIONS = 2  # of a series, on each side


class Region(NamedTuple):
    """Its methods give coordinates in which each variable's whole range is [0, 1]."""

    centre: Floats  # a design
    middle: Floats  # the same, in those coordinates
    radius: Floats

    @classmethod
    def around(cls, space: DesignSpace, centre: Floats, progress: float) -> Self:
        """It shrinks from the whole space, as the `progress` of the search goes from 0 to 1."""
        return cls._of(space, centre, _SMALLEST_RADIUS**progress)

    @classmethod
    def last(cls, space: DesignSpace, centre: Floats) -> Self:
        """No run of the search will test the last move, so it is a short one."""
        return cls._of(space, centre, _LAST_RADIUS)

    @classmethod
    def _of(cls, space: DesignSpace, centre: Floats, least: float) -> Self:
        radius = np.maximum(least, space.spreads(centre))
        for k, variable in enumerate(space.variables):
            if variable.is_tolerance:  # the same runs tell of every tolerance
                radius[k] = 1
            elif variable.options is not None:
                gap = np.diff(variable.to_unit(variable.options)).max()
                radius[k] = max(radius[k], _FEWEST_OPTIONS * gap)
        return cls(centre, space.to_unit(centre[None])[0], radius)

    @property
    def lower(self) -> Floats:
        return np.maximum(self.middle - self.radius, 0)

    @property
    def upper(self) -> Floats:
        return np.minimum(self.middle + self.radius, 1)
