"""Draw concepts.png from real studies of a model with one input."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import lejagrid as lg
from lejagrid.arrays import Floats
from lejagrid.plots import style

_INPUT, _LIMIT, _RED = stats.uniform(0, 1), 1.0, "#D55E00"
_BUDGETS = 20, 30, 45, 70, 100


def _model(points: Floats) -> Floats:
    x = points[:, 0]
    return 1.2 * x + 0.25 * np.abs(np.sin(9 * x))


def _draw_surrogate(axes: Axes, result: lg.Result) -> None:
    x = np.linspace(0, 1, 400)[:, None]
    points, values, predicted = result.checks
    axes.plot(x, _model(x), color="0.7", linewidth=3, label="Model")
    axes.plot(x, result(x), color=style.BLUE, label="Surrogate")
    axes.plot(result.points, result.values, "o", color="black", label="Runs")
    axes.vlines(points[:, 0], values, predicted, color=_RED, linewidth=2, label="Validation errors")
    axes.set(title=f"1. Fit {len(result.points)} runs", xlabel="Input", ylabel="Output")
    axes.legend(handlelength=1.2)


def _draw_yield(axes: Axes, result: lg.Result) -> None:
    sample, edges = result.sample(), np.linspace(0, 1.5, 16).tolist()
    parts = [sample[sample <= _LIMIT], sample[sample > _LIMIT]]
    labels = ["In spec", "Out of spec"]
    axes.hist(parts, edges, stacked=True, color=[style.BLUE, _RED], label=labels)
    axes.axvline(_LIMIT, color=_RED, linestyle="--")
    axes.set(title="2. Predict many parts", xlabel="Output", ylabel="Parts", yticks=[])
    axes.set_ylim(top=1.3 * axes.get_ylim()[1])
    axes.legend(handlelength=1.2, loc="upper left")


def _draw_intervals(axes: Axes, results: list[lg.Result]) -> None:
    value, lower, upper = 100 * np.transpose([own.probability(upper=_LIMIT) for own in results])
    truth = 100 * np.mean(_model(np.linspace(0, 1, 10**6)[:, None]) <= _LIMIT)
    axes.axhline(truth, color="0.7", linewidth=3, label="True yield")
    errors = value - lower, upper - value
    axes.errorbar(_BUDGETS, value, errors, fmt="o", capsize=3, label="95% interval")
    axes.set(title="3. State the yield with an interval", xlabel="Runs", ylabel="Yield (%)")
    axes.legend(handlelength=1.2)


if __name__ == "__main__":
    with style.applied(), warnings.catch_warnings(action="ignore"):
        results = [lg.quantify(_model, [_INPUT], budget) for budget in _BUDGETS]
        figure = Figure(figsize=(9, 2.7))
        first, second, third = figure.subplots(1, 3)
        _draw_surrogate(first, results[0])
        _draw_yield(second, results[0])
        _draw_intervals(third, results)
        figure.savefig(Path(__file__).with_name("concepts.png"), dpi=130)
