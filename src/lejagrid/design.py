"""What `optimize` returns: a design, and what the runs at it have shown."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lejagrid.analysis.cautions import NotConverged
from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.arrays import Floats
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.prose import enumerated
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.optimization.aim import Aim
from lejagrid.reliability.critical import at_settings
from lejagrid.report import design_wording
from lejagrid.report.rates import share
from lejagrid.result import Result

_NOTEWORTHY = 0.1  # of the largest rate: a spec that fails less often is in no conflict
_PILOT_PARTS, _HALVINGS = 256, 16
_FOR_FAILURES = (
    "The model fails for parts like these, and only very many runs could show how seldom. Fix "
    "the model there, or add a spec that keeps the design away from that region."
)
_FOR_STATISTICS = NotConverged(
    "The means and standard deviations have not converged, as few runs were spent on them. Their "
    "intervals allow for that. To sharpen them, run a plain study of the chosen inputs."
)


class Design:
    """The outcome of `optimize`.

    Attributes
    ----------
    inputs : dict
        Those that were given, with the chosen nominal values and tolerances.
    result : Result
        For those inputs. Its validation runs were all made after they were chosen.
    before : Result or None
        For the inputs as they were given; None if the model failed for all their parts.
    at_bounds : dict
        "lower" or "upper", for each nominal value that lies at that end of its range.

    Examples
    --------
    >>> import lejagrid as lg
    >>> prices = {"1%": 1.0, "5%": 0.2, "10%": 0.1}
    >>> inputs = {"R": {"nominal": 100, "tolerance": "1%", "prices": prices}}
    >>> aim = {"spec": lg.Spec(95.1, 106), "minimize": "price", "min_yield": 0.95}
    >>> d = lg.optimize(lambda y: y[:, 0], inputs, budget=40, **aim)
    >>> d.inputs["R"]["tolerance"], d.objective.value, d.meets_min_yield
    ('5%', np.float64(0.2), True)
    """

    def __init__(
        self,
        space: DesignSpace,
        aim: Aim,
        design: Floats,
        result: Result,
        before: Result | None,
        evaluations: int,
    ) -> None:
        self.space, self.aim, self.evaluations = space, aim, evaluations
        self.changes, self.price = space.changes(design), float(space.prices(design[None])[0])
        self.inputs: dict[str, Any] = space.entries_at(design)
        self.result, self.before = result, before
        self.at_bounds = space.bounds_hit(design)

    def __repr__(self) -> str:
        values = [f"{name}={design_wording.chosen(own)}" for name, own in self.changes.items()]
        return f"<Design {', '.join(values)}>"

    @property
    def yield_with_failures(self) -> Estimate:
        """The yield by which the design is judged. A part for which the model fails is bad.

        `result.out_of_spec()` leaves such parts out. If no run has failed, the two agree.
        """
        return yield_of(self.result)

    @property
    def meets_min_yield(self) -> bool | None:
        """Whether even the lower end of that yield's interval does; None if none was required."""
        if self.aim.min_yield is None:
            return None
        return bool(yield_of(self.result).lower >= self.aim.min_yield)

    @cached_property
    def objective(self) -> Estimate | None:
        """The price, or the output's mean at its worst condition; None if the aim is the yield."""
        if self.aim.is_price:
            return Estimate(*np.full(3, self.price))
        return worst_mean(self.result, self.aim) if self.aim.output else None

    @cached_property
    def conflicts(self) -> tuple[str, ...]:
        """The specs that stand in the way of `min_yield`, the worst first; none if it is met."""
        if self.meets_min_yield is not False:
            return ()
        rates = {name: own.value for name, own in self.result.rates.of_each_output.items()}
        failing = self.result.rates.failure_share.value if len(self.result.failed) else 0
        least = _NOTEWORTHY * max(*rates.values(), failing)
        return tuple(sorted((n for n in rates if rates[n] > least), key=lambda n: -rates[n]))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Everything that a reader should know of the design and its yield."""
        return tuple(self.with_own_warnings(self.result.warnings))

    def report(self, path: str | os.PathLike[str], *, title: str = "") -> None:
        """Write the page that `lejagrid optimize` writes, with the design before and after.

        Parameters
        ----------
        path
            The file to write.
        title
            The page's heading.
        """
        from lejagrid.report import before_after, page  # Matplotlib is slow to import
        from lejagrid.report.summary import summarise

        summary = before_after.with_design(summarise(self.result, tighten=False), self)
        write_atomically(path, page.render(page.Setting(title), summary, self.result, self.before))

    # The rest is for the package's own use.

    @cached_property
    def _verdicts(self) -> list[str]:
        """Where the design falls short of the aim."""
        found, messages = yield_of(self.result), []
        if self.meets_min_yield is False:
            messages.append(self._shortfall(found))
        is_yield = not self.aim.has_objective
        if is_yield and self.before and found.upper < yield_of(self.before).lower:
            messages.append(
                "The chosen design has a lower yield than the one that was given. Keep that one, "
                "or raise the budget."
            )
        return messages

    def with_own_warnings(self, of_result: Sequence[str]) -> list[str]:
        """The result's advice on converging is for a plain study, and not for another search."""
        kept = [text for text in of_result if not isinstance(text, NotConverged)]
        return [*self._verdicts, *kept, *[_FOR_STATISTICS] * (len(kept) < len(of_result))]

    def _shortfall(self, found: Estimate) -> str:
        assert self.aim.min_yield is not None
        required = f"The required yield of {100 * self.aim.min_yield:.8g}%"
        has = f"The best design found has {share(found.value, list(found[1:]))}"
        rates = self.result.rates.of_each_output
        causes = [f"{name} ({rates[name].value:.2%} fail)" for name in self.conflicts]
        causes += ["the runs that fail"] * bool(len(self.result.failed))
        has += f". It is held back by {enumerated(causes)}" * bool(causes)
        if found.upper < self.aim.min_yield:
            remedy = "Relax a spec, widen a range, tighten a tolerance, or raise the budget."
            return f"{required} is not met. {has}. {remedy}"
        remedy = _FOR_FAILURES if len(self.result.failed) else "A larger budget may show it."
        return f"{required} is not shown. {has}. {remedy}"


def yield_of(result: Result) -> Estimate:
    """Return it with failed runs counted as bad. An end that is unknown is 0 or 1."""
    rates = result.rates
    found = rates.yield_with_failures if len(result.failed) else complement(rates.rate.estimate)
    return Estimate(*np.where(np.isnan(found), [np.nan, 0, 1], found))


def worst_mean(result: Result, aim: Aim) -> Estimate:
    """Return the mean of the aim's output, at the condition at which that is worst."""
    assert aim.output is not None
    own = result.select([aim.output])
    if conditions := own.validated.described.conditions:
        own = own.at(**conditions.named(_worst_setting(own, aim.sign)))
    return Estimate(*np.ravel(own.mean()))


def _worst_setting(result: Result, sign: int) -> Floats:
    """Search the grid of conditions, and then ever more finely along each range."""
    joint = result.validated.described
    parts = joint.points(sobol_points(len(joint.names), _PILOT_PARTS, [0]))
    settings = joint.conditions.grid()
    for level in range(1, 1 + _HALVINGS):
        means = at_settings(joint, result.validated.predict, parts, settings).mean(axis=(1, 2))
        worst = settings[[np.argmax(sign * means)]]
        settings = np.r_[worst, joint.conditions.neighbours(worst, level)]
    return np.asarray(worst[0])
