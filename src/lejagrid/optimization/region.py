"""The trust region: the box of designs, around the best so far, to which a step keeps."""

from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.design_space import DesignSpace

_LAST_RADIUS = 0.06  # of each range
_FEWEST_OPTIONS = 2  # of a series, on each side


class TrustRegion(NamedTuple):
    """Its methods give coordinates in which each variable's whole range is [0, 1]."""

    centre: Floats  # a design
    middle: Floats  # the same, in those coordinates
    radius: Floats

    @classmethod
    def around(cls, space: DesignSpace, centre: Floats, progress: float) -> Self:
        """It shrinks from the whole space, as the `progress` of the search goes from 0 to 1."""
        radius = np.maximum(_LAST_RADIUS**progress, space.spreads(centre))
        for k, variable in enumerate(space.variables):
            if variable.is_tolerance:  # the same runs tell of every tolerance
                radius[k] = 1
            elif variable.options is not None:
                gap = np.diff(variable.to_unit(variable.options)).max()
                radius[k] = max(radius[k], _FEWEST_OPTIONS * gap)
        return cls(centre, space.to_unit(centre[None])[0], radius)

    def narrowed(self, space: DesignSpace, factor: float) -> Self:
        """Return it with less room for the continuous values."""
        factors = [factor if variable.options is None else 1 for variable in space.variables]
        return self._replace(radius=self.radius * factors)

    @property
    def lower(self) -> Floats:
        return np.maximum(self.middle - self.radius, 0)

    @property
    def upper(self) -> Floats:
        return np.minimum(self.middle + self.radius, 1)
