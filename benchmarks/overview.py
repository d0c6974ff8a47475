"""The sentences and the plots of docs/performance.md, from the tables of docs/benchmarks.md."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from lejagrid.arrays import Floats
from lejagrid.plots import style

Tables = Mapping[str, list[pd.DataFrame]]  # those of each part, as text, by their first columns
_NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?")
_REFERENCE: dict[str, Any] = {"color": "black", "linewidth": 0.8, "linestyle": "--"}
_LEGEND: dict[str, Any] = {"handlelength": 1.2, "frameon": True}  # or its markers look like data


def parse(text: str) -> list[pd.DataFrame]:
    found = []
    for table in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        header, _, *rows = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        found.append(pd.DataFrame(rows, columns=header).set_index(header[0]))
    return found


def _numbers(cells: Iterable[str], count: int = 1) -> Floats:
    """Return the first `count` numbers of each cell, as its row."""
    rows = [_NUMBER.findall(cell)[:count] for cell in cells]
    return np.array([[float(number.replace(",", "")) for number in row] for row in rows])


def _logarithmic(axes: Axes, which: str, ticks: Iterable[float]) -> None:
    axes.set(**{f"{which}scale": "log"})
    getattr(axes, f"{which}axis").set_ticks(list(ticks), [f"{tick:,g}" for tick in ticks])
    axes.minorticks_off()


def _rough(axes: Axes, tables: Tables) -> str:
    budgets, ratios = _numbers(tables["rough"][0].columns[1:])[:, 0], tables["rough"][2]["ratio"]
    found = _numbers(ratios, len(budgets))
    axes.plot(budgets, found.T, "o-", color=style.BLUE, alpha=0.6)
    axes.axhline(1, **_REFERENCE)
    axes.set(title="Rough models", xlabel="Runs", ylabel="Our error ÷ the best peer's")
    _logarithmic(axes, "x", budgets)
    return (
        f"**On rough models we are somewhat more accurate.** With {budgets[1]:.0f} runs, our error "
        f"is {stats.gmean(found[:, 1]):.2f} times that of the best of OpenTURNS, PyApprox and a "
        f"Gaussian process, on average over {len(found)} models."
    )


def _smooth(axes: Axes, tables: Tables) -> str:
    cells = tables["accuracy"][1]["÷ Tasmanian"]
    found, budgets = _numbers(cells[cells != "–"], 3), (300, 1000, 3000)
    axes.plot(budgets, found.T, "o-", color=style.BLUE, alpha=0.6)
    axes.axhline(1, **_REFERENCE)
    axes.set(title="Smooth models", xlabel="Runs", ylabel="Our error ÷ Tasmanian's")
    _logarithmic(axes, "x", budgets)
    _logarithmic(axes, "y", (0.001, 0.01, 0.1, 1))
    return (
        f"**On smooth models our grid is often far more accurate.** With {budgets[1]:,} runs, its "
        f"error is under a tenth of Tasmanian's on {np.sum(found[:, 1] < 0.1)} of {len(found)} "
        f"models, and at worst {found[:, 1].max():.2g} times as large."
    )


def _intervals(axes: Axes, tables: Tables) -> str:
    table, conditions = tables["intervals"][1], tables["conditions"][0]
    shares = dict(zip(table.index, _numbers(table["at 100"])[:, 0], strict=True))
    held, studies = _numbers(conditions["holds"][conditions["kind"] == "held out"], 2).sum(axis=0)
    shares["yield at all conditions"] = 100 * held / studies
    axes.plot(list(shares.values()), list(shares), "o")
    axes.axvline(95, **_REFERENCE)
    axes.set(title="Intervals", xlabel="Hold the true value (%)")
    axes.set_xlim(min(89, *shares.values()) - 1, 101)
    axes.invert_yaxis()
    worst = _numbers(table["worst problem"])[:, 0]
    return (
        "**The 95% intervals hold, with exceptions.** Over the held-out rough models, each kind "
        f"holds the true value in at least {min(shares.values()):.1f}% of the studies of 100 or "
        f"150 runs. On one of them, the interval of the {table.index[worst.argmin()]} holds in "
        f"only {worst.min():.0f}% of the studies of 60 to 300 runs."
    )


def _rare(axes: Axes, tables: Tables) -> str:
    table = tables["rare"][0][tables["rare"][0]["rate"] != ""]
    rates, errors = 1e6 * _numbers(table["rate"])[:, 0], _numbers(table["100 runs"])[:, 0]
    is_tuned, theirs = table.index.str.endswith("†"), _numbers(tables["rare_peers"][0]["error"])
    axes.plot(rates[~is_tuned], 10 ** errors[~is_tuned], "o", label="Held out")
    axes.plot(rates[is_tuned], 10 ** errors[is_tuned], "o", fillstyle="none", label="Tuned on")
    axes.axhline(10 ** theirs[0, 0], label="OpenTURNS's mean", **_REFERENCE)
    axes.set(title="Rare failures", xlabel="True rate (ppm)", ylabel="Factor by which it is off")
    _logarithmic(axes, "x", (1, 100, 10_000))
    axes.legend(**_LEGEND)
    return (
        f"**100 runs find a rare failure.** On {len(table)} problems, {is_tuned.sum()} of which we "
        f"tuned on, our rate is off by {10 ** errors.mean() - 1:.0%} on average, and that of "
        f"OpenTURNS's FORM with importance sampling by a factor of {10 ** theirs[0, 0]:.1f}."
    )


def _designs(axes: Axes, tables: Tables) -> str:
    table, peers = tables["designs"][0], tables["designs_peers"][0]
    ours = table[(table["runs"] == "150") & table.index.isin(peers.index)]
    columns = {"lejagrid, 150 runs": ours["median loss"]}
    columns |= {name: peers.loc[ours.index, name] for name in peers.columns[::2]}
    losses = {name: _numbers(cells)[:, 0] for name, cells in columns.items()}
    for (name, own), marker in zip(losses.items(), "os^", strict=True):
        axes.plot(own, ours.index, marker, label=name)
    axes.set(title="Better designs", xlabel="Loss against the best design (%)")
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 1, 10, 100], ["0", "1", "10", "100"])
    axes.set_ylim(len(ours) - 0.5, -2.7)
    axes.legend(loc="upper left", **_LEGEND)
    own, tpe, _ = (loss.max() for loss in losses.values())
    return (
        f"**150 runs find a good design.** On each of {len(ours)} problems, our median design is "
        f"within {own:.1f}% of the best known yield or cost; that of Optuna, with 10,000 runs, is "
        f"within {tpe:.1f}%."
    )


def _speed(axes: Axes, tables: Tables) -> str:
    table = tables["speed"][0]
    ratios = _numbers(table["its time ÷ ours"])[:, 0]
    builds = np.flatnonzero(table.index.str.startswith("adaptive build"))
    rows = {f"evaluate: {table['compared with'].iloc[k]}": ratios[k] for k in range(3)}
    rows["build: Tasmanian"] = ratios[builds[0]]
    axes.barh(list(rows), np.array([*rows.values()]) - 1, left=1, height=0.5)
    axes.set(title="Speed of the grid", xlabel="The peer's time ÷ ours")
    _logarithmic(axes, "x", (1, 10, 100, 1000))
    axes.invert_yaxis()
    return (
        f"**The grid is fast.** It is evaluated {ratios[0]:.0f} times as fast as Tasmanian's, and "
        f"built {ratios[builds[0]]:.0f} times as fast."
    )


_CLAIMS: list[Callable[[Axes, Tables], str]] = [
    _rough,
    _smooth,
    _intervals,
    _rare,
    _designs,
    _speed,
]


def claims(parts: Mapping[str, str], picture: Path | None = None) -> str:
    """Return the numbered sentences, and save their plots."""
    tables, sentences = {name: parse(text) for name, text in parts.items()}, []
    with style.applied():
        figure = Figure(figsize=(9.6, 5.2))
        for k, (claim, axes) in enumerate(zip(_CLAIMS, figure.subplots(2, 3).flat, strict=True)):
            sentences.append(f"{k + 1}. {claim(axes, tables)}")
            axes.set_title(f"{k + 1}. {axes.get_title()}")
        if picture is not None:
            figure.savefig(picture, dpi=130)
    return "\n".join(sentences)
