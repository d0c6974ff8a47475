"""The magnet as a model of its 14 offsets, with linearised or with saturating iron."""

from functools import cache, cached_property

from numpy.typing import ArrayLike

from lejagrid.arrays import Floats
from lejagrid.models.magnet import outline
from lejagrid.models.magnet.beam import BeamField
from lejagrid.models.magnet.cross_section import Region
from lejagrid.models.magnet.linearised import LinearisedMagnet
from lejagrid.models.magnet.saturating import SaturatingMagnet
from lejagrid.models.magnet.whole import solve_whole


class Magnet(LinearisedMagnet):
    """The Stern-Gerlach magnet. Making one solves the whole nonlinear magnet once.

    The methods take `offsets` of shape (n, 14), in the order of `PARAMETERS`: x1, y1, ..., x5, y5
    in mm, added to five points of the pole faces, and w1, ..., w4, added to four NURBS weights.
    `OUTPUTS` names the columns of the two methods that give two.

    Parameters
    ----------
    ampere_turns
        Of the coil.
    degree
        Of the splines in the pole region, from 2 to 6.
    refinement
        Of their mesh; 2 halves the elements.
    whole_refinement
        The same for the meshes of the whole magnet.
    field
        That first solve, if the workflow has it already.

    References
    ----------
    - Pels, Bontinck, Corno, De Gersem and Schöps, *IEEE Transactions on Magnetics* 51, 2015.
    - Hughes, Cottrell and Bazilevs, *Computer Methods in Applied Mechanics and Engineering* 194,
      4135–4195, 2005: isogeometric analysis.

    Examples
    --------
    >>> import numpy as np
    >>> Magnet().average_gradient(np.zeros((1, 14))).round()
    array([-239.])
    """

    def nonlinear_gradient(self, offsets: ArrayLike) -> Floats:
        """Return `average_gradient` of the whole nonlinear magnet, on a mesh that moves: (n,).

        A shape so far outside the paper's range that this mesh would fold is meshed anew.
        """
        return self._gradients(offsets, self._nonlinear)

    def remeshed_gradient(self, offsets: ArrayLike) -> Floats:
        """Return the same from new triangles for each shape: a slow, independent check."""
        return self._gradients(offsets, self._remeshed)

    def nonlinear_outputs(self, offsets: ArrayLike) -> Floats:
        """Return `nonlinear_gradient` and, from the same solve, the inhomogeneity: (n, 2)."""
        return self._outputs(offsets, self._nonlinear)

    @cached_property
    def saturating(self) -> SaturatingMagnet:
        return SaturatingMagnet(self._field.ampere_turns, self._whole_refinement)

    def _refuse_crossing(self, offsets: Floats) -> None:
        self._poles.solver.metric(outline.control_net(offsets), self._poles.reluctivity)

    def _nonlinear(self, offsets: Floats) -> BeamField:
        self._refuse_crossing(offsets)
        if not self.saturating.can_follow(offsets):
            return self._remeshed(offsets)
        return self.saturating.beam_field(offsets)

    def _remeshed(self, offsets: Floats) -> BeamField:
        self._refuse_crossing(offsets)
        region, ring = outline.pole_region(offsets), self._poles.ring
        field = solve_whole(offsets, self._field.ampere_turns, self._whole_refinement, self._field)
        _, flux_density = field.sample(region(ring.u, ring.v)[..., :2], Region.GAP)
        return ring.from_samples(region.control, flux_density)


@cache
def _default_magnet() -> Magnet:
    return Magnet()


def average_gradient(offsets: ArrayLike) -> Floats:
    """Return that of the default `Magnet`, as (n,). A study file can name this function.

    Parameters
    ----------
    offsets
        (n, 14), as for `Magnet`.

    Examples
    --------
    >>> import numpy as np
    >>> average_gradient(np.zeros((1, 14))).round()
    array([-239.])
    """
    return _default_magnet().average_gradient(offsets)
