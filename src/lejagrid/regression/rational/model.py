"""A curve's rational surrogate: a process for each group of parameters."""

from collections.abc import Sequence
from typing import NamedTuple

from lejagrid.arrays import Floats, Ints, Values, real_columns
from lejagrid.regression.covariance import Sites
from lejagrid.regression.process import Process
from lejagrid.regression.radial import Matern, SquaredExponential
from lejagrid.regression.rational.curve import COMPLEX, Scale
from lejagrid.regression.rational.forms import Form
from lejagrid.regression.rational.ratios import Order
from lejagrid.regression.sloped import Sloped

SMOOTH = Sloped(SquaredExponential("smooth"))
ROUGH = Sloped(Matern("matern"))  # a pole's path can have a kink too


class Representation(NamedTuple):
    """How parameters make a curve."""

    scale: Scale
    order: Order
    form: Form
    damping: float = 0.0  # see `Form.decode`

    @property
    def is_power(self) -> bool:
        return self.scale.kind != COMPLEX

    def curves(self, groups: Sequence[Floats]) -> Values:
        ratios = self.form.decode(groups, self.is_power, self.damping)
        return self.scale.backward(ratios(self.scale.x))


class RationalTerm(NamedTuple):
    """A fit f of the real columns of one curve, which counts as factor · f."""

    columns: Ints
    representation: Representation
    processes: list[Process]
    reach: Floats  # (2,): f is cut off there, lest a stray pole make it explode
    factor: Floats  # (columns,)

    def __call__(self, sites: Sites) -> Floats:
        return self.link([process(sites) for process in self.processes])

    def link(self, groups: Sequence[Floats]) -> Floats:
        values = real_columns(self.representation.curves(groups))
        values.clip(*self.reach, out=values)
        values *= self.factor
        return values
