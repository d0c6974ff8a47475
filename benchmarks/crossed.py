"""Random studies that cross the features, each compared with brute force.

A seed decides the kinds of input, the correlation, the model, its noise and failures, `data`, and
whether the study is interrupted. The truth comes from SciPy's own samplers, and not from lejagrid.
Each study can also be made with one more input, which has operating conditions.
The tests run a few seeds, and the benchmarks many.
"""

import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

import lejagrid as lg
from lejagrid.arrays import Floats, Values
from lejagrid.outputs.declarations import with_other_specs

_SEEDS = range(300, 400)  # lower ones were used in development
_REPLICATES = 16
_DATA_ALONE = 30  # runs
_STAND_IN = 1e30
_WORDS = {"distribution": "choice", "values": ["ss", "tt", "ff"], "weights": [1, 2, 1]}
_MEASURED = np.random.default_rng(0).normal(size=25)


class Kind(NamedTuple):
    given: Any
    law: Any  # a SciPy distribution of what the model gets
    changed: Any  # the same two for a what-if
    changed_law: Any


def _of(law: Any, changed: Any) -> Kind:
    return Kind(law, law, changed, changed)


def _atoms(values: Any, weights: Any = 1) -> Any:
    weights = np.broadcast_to(weights, len(values))
    return stats.rv_discrete(values=(values, weights / weights.sum()))


_CONTINUOUS = {
    "uniform": _of(stats.uniform(1, 2), stats.uniform(1.5, 1)),
    "normal": _of(stats.norm(-1, 0.5), stats.norm(-1, 0.3)),
    "lognormal": _of(stats.lognorm(0.4), stats.lognorm(0.2)),
    "beta": _of(stats.beta(2, 5), stats.beta(3, 5)),
}
_DISCRETE = {
    "whole": _of(stats.randint(1, 5), stats.randint(2, 4)),
    "measured": Kind(_MEASURED, _atoms(_MEASURED), _MEASURED[:9], _atoms(_MEASURED[:9])),
    "words": Kind(_WORDS, _atoms([0, 1, 2], [1, 2, 1]), "ff", _atoms([2])),
    "constant": Kind(2.5, _atoms([2.5]), 2.5, _atoms([2.5])),
}

_CONDITIONS = {
    "list": Kind({"conditions": [-40, 27, 125]}, _atoms([-40, 27, 125]), 125, _atoms([125])),
    "corners": Kind({"conditions": ["ss", "tt", "ff", "sf"]}, _atoms(range(4)), "ss", _atoms([0])),
    "range": Kind(
        {"conditions": {"lower": 3, "upper": 4}}, stats.uniform(3, 1), 3.8, _atoms([3.8])
    ),
}


class Case:
    def __init__(self, seed: int, has_conditions: bool = False) -> None:
        self.seed, rng = seed, np.random.default_rng(seed)

        def either(*options: Any) -> Any:
            return options[rng.integers(len(options))]

        kinds = either(_CONTINUOUS | _DISCRETE, _CONTINUOUS | _DISCRETE, _CONTINUOUS, _DISCRETE)
        varying = [name for name in kinds if name != "constant"]
        names = [either(*varying), *(either(*kinds) for _ in range(either(1, 2, 3)))]
        self.kinds = {f"{name}{k}": kinds[name] for k, name in enumerate(names)}
        has_order = not {"words", "constant"} & set(names[:2])
        self.rho = either(0, 0.6, -0.8) * has_order  # of the first two inputs' normal scores
        self.is_kinked, self.noise = either(False, True), either(0, 0, 0.1)
        self.failure = either(None, None, np.nan, _STAND_IN)
        self.outputs = either("one", "with a constant", "complex")
        self.budget, self.batch, self.data = either(60, 120), either(1, 4), either(0, 0, 20)
        self.interrupted_at = either(None, int(rng.integers(1, 17)))
        if has_conditions:
            names.append(either(*_CONDITIONS))
            self.kinds[names[-1]] = _CONDITIONS[names[-1]]
        self._slopes = rng.uniform(0.3, 1, len(names)) * rng.choice([-1, 1], len(names))
        self._laws = [kind.law for kind in self.kinds.values()]
        self._limit = np.quantile(self._standard(self.draw(self._laws, 2**12)).sum(axis=1), 0.85)

    def draw(self, laws: list[Any], count: int) -> Floats:
        """Return random points, with the first two inputs joined by a Gaussian copula."""
        rng = np.random.default_rng([self.seed, count])
        return self._from_normal(laws, rng.normal(size=(count, len(laws))))

    def _from_normal(self, laws: list[Any], z: Floats) -> Floats:
        z[:, 1] = self.rho * z[:, 0] + np.sqrt(1 - self.rho**2) * z[:, 1]
        return np.column_stack([law.ppf(u) for law, u in zip(laws, special.ndtr(z).T, strict=True)])

    def model(self, y: Floats, noise: Floats) -> Values:
        """Return (n, outputs) values, given (n,) standard normal noise. NaN is a failure."""
        t = self._standard(y)
        s = (t * self._slopes).sum(axis=1)  # a matrix product would round by the number of rows
        q = np.abs(s - 0.3) if self.is_kinked else np.exp(s / 4) + t[:, 0] * t[:, -1] / 5
        q = np.where((t.sum(axis=1) > self._limit) & bool(self.failure), np.nan, q)
        q += self.noise * noise
        if self.outputs == "complex":
            return (q + 1j * np.sin(s))[:, None]
        return q[:, None] if self.outputs == "one" else np.c_[q, np.full(len(q), 0.5)]

    def _standard(self, y: Floats) -> Floats:
        laws = self._laws
        return (y - [law.mean() for law in laws]) / [law.std() or 1 for law in laws]

    def quantify(self, store: Path | None, interrupted_at: int | None = None) -> lg.Result:
        """Run the study. The noise depends on the point, and on how often it has been run."""
        visits: dict[bytes, int] = {}
        self.calls = 0

        def solver(y: Floats) -> Values:
            noise = []
            for key in map(np.ndarray.tobytes, y):
                visits[key] = visits.get(key, 0) + 1
                noise.append(np.random.default_rng([zlib.crc32(key), visits[key]]).normal())
            return np.nan_to_num(self.model(y, np.array(noise)), nan=self.failure or 0)

        def model(y: Floats) -> Values:
            nonlocal interrupted_at
            if self.calls == interrupted_at:
                interrupted_at = None
                raise KeyboardInterrupt
            self.calls += len(y)
            return solver(y)

        options: dict[str, Any] = self._options | {
            "budget": self.budget,
            "batch": self.batch,
            "store": store,
        }
        if self.data:
            points = self.draw(self._laws, self.data)
            options["data"] = points, solver(points)
        while True:
            with suppress(KeyboardInterrupt):
                return lg.quantify(model, **options)

    def plain_runs(self) -> tuple[Floats, Values]:
        points = self.draw(self._laws, _DATA_ALONE)
        return points, self.model(points, np.random.default_rng(self.seed).normal(size=_DATA_ALONE))

    def of_data(self) -> lg.Result:
        return lg.quantify(None, budget=0, data=self.plain_runs(), **self._options)

    @cached_property
    def _options(self) -> dict[str, Any]:
        inputs = {name: kind.given for name, kind in self.kinds.items()}
        options = {"inputs": inputs, "on_failure": "skip", "failed_values": [_STAND_IN]}
        if self.rho:
            pearson = stats.pearsonr(*self.draw(self._laws, 2**20)[:, :2].T).statistic
            options["correlation"] = {tuple(self.kinds)[:2]: pearson}
        return options

    def truth(self, laws: list[Any], draws: int) -> "Truth":
        """Run the model at independent sets of scrambled Sobol' points."""
        parts, failing = [], []
        for replicate in range(_REPLICATES):
            unit = stats.qmc.Sobol(len(laws) + 1, rng=replicate).random(draws // _REPLICATES)
            z = special.ndtri(unit + 2.0**-31)
            values = self.model(self._from_normal(laws, z[:, :-1]), z[:, -1])[:, 0]
            parts.append(values[np.isfinite(values)])
            failing.append(np.isnan(values).mean())
        return Truth(parts, failing)

    def rates_at_all(self, values: Floats, limit: float, draws: int) -> tuple[list[float], ...]:
        """Return the share of the parts whose root is above `limit` at any of these conditions.

        Each run has noise of its own. Also return the share for which the model fails at any.
        """
        rates, failing = [], []
        for replicate in range(_REPLICATES):
            unit = stats.qmc.Sobol(len(self._laws), rng=replicate).random(draws // _REPLICATES)
            parts = self._from_normal(self._laws, special.ndtri(unit + 2.0**-31))
            noise = np.random.default_rng(replicate).normal(size=(len(values), len(parts)))
            at_each = [
                _root(self.model(np.c_[parts[:, :-1], np.full(len(parts), value)], own))
                for value, own in zip(values, noise, strict=True)
            ]
            worst = np.max(at_each, axis=0)
            rates.append(np.sum(worst > limit) / max(np.isfinite(worst).sum(), 1))
            failing.append(np.isnan(worst).mean())
        return rates, failing


class Truth(NamedTuple):
    values: list[Values]  # of the runs that succeed, in each replicate
    failing: list[float]


class Comparison(NamedTuple):
    statistic: str
    estimate: lg.Estimate
    truth: float
    doubt: float  # of the brute force, at three standard errors
    counting: float = np.nan  # of a probability: the interval's width from as many plain runs

    @property
    def half_width(self) -> float:
        return (self.estimate.upper - self.estimate.lower) / 2

    @property
    def miss(self) -> float:
        """How far outside the interval the truth lies, in the interval's half-widths."""
        _, lower, upper = self.estimate
        outside = max(lower - self.truth, self.truth - upper, 0) - self.doubt
        return float(outside / (self.half_width + self.doubt)) if outside > 0 else 0.0

    @property
    def bluntness(self) -> float:
        """The half-width over the true error; NaN if the brute force is too coarse to tell."""
        error = abs(self.estimate.value - self.truth)
        return self.half_width / max(error, 1e-300) if self.half_width > self.doubt else np.nan


def compare(seed: int, draws: int = 2**17) -> list[Comparison]:
    """Return each statistic beside its true value; raise if a run is repeated or lost."""
    case = Case(seed)
    result = _resumed(case)
    laws = [kind.law for kind in case.kinds.values()]
    truth = case.truth(laws, draws)
    found = list(_statistics("", result, truth))
    found += _statistics("data alone: ", case.of_data(), truth, case.plain_runs()[1])
    name, kind = list(case.kinds.items())[-1]
    if len(laws) > 2 or not case.rho:  # else the copula would change too
        truth = case.truth([*laws[:-1], kind.changed_law], draws)
        if np.mean(truth.failing) < 0.9:
            found += _statistics("what-if: ", result.with_inputs({name: kind.changed}), truth)
    return found


def compare_at_all_conditions(seed: int, draws: int = 2**15) -> list[Comparison]:
    """The same for the yields of a study with conditions."""
    case = Case(seed, has_conditions=True)
    result, laws = _resumed(case), [kind.law for kind in case.kinds.values()]
    name, kind = list(case.kinds.items())[-1]
    # With noise of each run's own, the worst of a range would depend on how often it is looked at.
    values = np.linspace(3, 4, 9 if case.noise else 65) if name == "range" else kind.law.xk
    pooled = case.truth(laws, draws)
    limit = np.quantile(_root(pooled.values[0][:, None]), 0.9) + 1e-6
    rates, failing = case.rates_at_all(values, limit, draws)
    spec = lg.Spec(upper=limit, of=_root)
    verdict = lg.Spec(lower=1, of=lambda values: 1.0 * (_root(values) <= limit))
    found = [
        _compared("mean", result.mean(), [q.real.mean() for q in pooled.values]),
        _compared("yield", result.out_of_spec(spec), rates),
        _compared("yield, from pass or fail", result.out_of_spec(verdict), rates),
        _compared("data alone: yield", case.of_data().out_of_spec(spec), rates),
    ]
    if any(failing):
        outputs = with_other_specs(result.outputs, spec, result.values)
        share = lg.Result(result.validated, outputs).rates.failure_share
        found.append(_compared("share of the parts that fail", share, failing))
    there = case.truth([*laws[:-1], kind.changed_law], draws)
    if np.mean(there.failing) < 0.9:
        at = result.at(**{name: kind.changed})
        rates = [float(np.mean(_root(q[:, None]) > limit)) for q in there.values]
        found.append(_compared("at: mean", at.mean(), [q.real.mean() for q in there.values]))
        found.append(_compared("at: yield", at.out_of_spec(spec), rates))
    return found


def _resumed(case: Case) -> lg.Result:
    """Return the study's result; raise if an interruption changes it, or repeats or loses a run."""
    result = case.quantify(None)
    if case.interrupted_at is None:
        return result
    calls = case.calls
    with tempfile.TemporaryDirectory() as folder:
        resumed = case.quantify(Path(folder, "store"), case.interrupted_at)
        resumed.save(Path(folder, "result.npz"))
        resumed = lg.load(Path(folder, "result.npz"))
    if case.calls != calls or not np.array_equal(resumed.mean(), result.mean()):
        raise AssertionError(f"the interrupted study of seed {case.seed} has ended differently")
    return resumed


def _root(values: Values) -> Floats:
    return np.sqrt(np.abs(values[:, 0]))


def _compared(name: str, estimate: Any, replicates: Any) -> Comparison:
    first = lg.Estimate(*(np.ravel(part)[0].real for part in estimate))
    return Comparison(name, first, np.mean(replicates), 3 * stats.sem(replicates) + 1e-9)


def _statistics(
    prefix: str, result: lg.Result, truth: Truth, counted: Values | None = None
) -> Iterator[Comparison]:
    """Counting takes the `counted` values; or else as many as the result has, at the true share."""

    def compared(name: str, estimate: Any, replicates: Any) -> Comparison:
        return _compared(prefix + name, estimate, replicates)

    yield compared("mean", result.mean(), [q.real.mean() for q in truth.values])
    yield compared("std", result.std(), [q.std() for q in truth.values])
    derived, roots = result.derive(_root), [_root(q[:, None]) for q in truth.values]
    yield compared("derived mean", derived.mean(), [q.mean() for q in roots])
    yield compared("90% quantile", derived.quantile(0.9), [np.quantile(q, 0.9) for q in roots])
    limit = np.quantile(roots[0], 0.7) + 1e-6  # beside an atom, and not on it
    shares = [np.mean(q <= limit) for q in roots]
    verdicts = result.derive(lambda values: _root(values) <= limit)
    yields = {
        "yield": derived.probability(upper=limit),
        "yield, from pass or fail": verdicts.probability(lower=0.5),
    }
    passed, runs = round(len(result.points) * np.mean(shares)), len(result.points)
    if counted is not None:
        passed, runs = int(np.sum(_root(counted) <= limit)), int(np.isfinite(counted[:, 0]).sum())
    counting = counting_width(passed, runs)
    for name, estimate in yields.items():
        yield compared(name, estimate, shares)._replace(counting=counting)
    if any(truth.failing):
        yield compared("failure share", result.failure_share, truth.failing)


def counting_width(passed: int, runs: int) -> float:
    """Return that of Wilson's 95% interval."""
    interval = stats.binomtest(passed, runs).proportion_ci(method="wilson")
    return interval.high - interval.low


def report() -> str:
    return tabulate([comparison for seed in _SEEDS for comparison in compare(seed, 2**21)])


def with_conditions() -> str:
    return tabulate([own for seed in _SEEDS for own in compare_at_all_conditions(seed, 2**17)])


def tabulate(comparisons: list[Comparison]) -> str:
    from timing import table

    rows = []
    for name in sorted({comparison.statistic: 0 for comparison in comparisons}, key=_group):
        own = [comparison for comparison in comparisons if comparison.statistic == name]
        misses = np.array([comparison.miss for comparison in own])
        bluntness = np.nanmedian([comparison.bluntness for comparison in own])
        wider = sum(2 * c.half_width > c.counting * (1 + 1e-9) for c in own)
        cells = f"{np.mean(misses == 0):.1%}", f"{misses.max():.2g}", f"{bluntness:.1f}"
        rows.append((name, str(len(own)), *cells, str(wider) if own[0].counting > 0 else ""))
    header = "studies", "holds", "worst miss", "half-width ÷ error", "wider than counting's"
    return table(("interval", *header), rows)


def _group(statistic: str) -> str:
    return statistic.rpartition(":")[0]
