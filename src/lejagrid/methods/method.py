"""What `quantify`, `adapt` and `optimize` share: the loop, driven by a model or by ask and tell."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from lejagrid.arrays import Floats, finite_rows
from lejagrid.runner.evaluator import Evaluator
from lejagrid.sampling.loop import Loop
from lejagrid.sampling.problem import Problem, Settings, sentinel_reason
from lejagrid.sampling.runs import Runs, points_of, shape_of
from lejagrid.sampling.sampler import Sampler

_HOPELESS = 20  # points that all failed: then it is not they that are at fault


class Method:
    def __init__(self, problem: Problem, settings: Settings, runs: Runs, sampler: Sampler) -> None:
        self._problem, self._settings, self._runs = problem, settings, runs
        if runs.shape is None:
            runs.shape = shape_of(problem.data)
        runs.layout = runs.layout or problem.layout
        self._loop = Loop(problem, runs, sampler, settings.skips_failures)
        self._loop.advance()

    @property
    def spent(self) -> int:
        """How much of the budget has gone into runs that are in."""
        return self._loop.spent - len(self._loop.wanted())

    def ask(self) -> Floats:
        """Return the (n, d) points wanted next, the same until they are told; none when done."""
        return points_of(self._loop.wanted(), self._problem.dimension)

    def tell(self, values: ArrayLike | Mapping[str, ArrayLike]) -> None:
        """Take the results for all the points that were last asked for.

        Parameters
        ----------
        values
            The model's (n, ...) values, in the order of the points; or a dict of them by name.
        """
        wanted = self._loop.wanted()
        if not wanted:
            raise ValueError("no points are wanted: the study has finished")
        array = self._runs.as_values(values, len(wanted))
        reasons = [
            sentinel_reason(value, self._problem.failed_values) if ok else "the value is not finite"
            for value, ok in zip(array, finite_rows(array), strict=True)
        ]
        for run, reason in zip(wanted, reasons, strict=True):
            if reason and not self._settings.skips_failures:
                hint = "; on_failure='skip' goes on past such points"
                raise ValueError(
                    f"at {run.point.tolist()}, {reason}{hint * (self._settings.method != 'grid')}"
                )
        for run, value, reason in zip(wanted, array, reasons, strict=True):
            if reason:
                self._runs.fail(run, reason)
            else:
                self._runs.settle(run, value)
        self._loop.advance()

    def run(self, evaluator: Evaluator) -> None:
        """Evaluate what is asked for, to the end."""
        loop = self._loop
        loop.advance()
        while wanted := loop.wanted():
            urgent = loop.urgent() if evaluator.is_parallel else wanted
            evaluator.evaluate(urgent, later=wanted[len(urgent) :])
            loop.advance()
            hopeless = evaluator.failures_before_any_success >= _HOPELESS
            if self._runs.shape is None and (hopeless or not loop.wanted()):
                evaluator.give_up(begun=wanted)
