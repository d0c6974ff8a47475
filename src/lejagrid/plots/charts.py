"""Convergence curves, bars and a scatter plot."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from lejagrid.plots import style

_MARK_EVERY_POINT = 20  # curves with more points have no markers


class Panel(NamedTuple):
    """A line for each value of the table's column "method"."""

    table: pd.DataFrame
    y: str
    title: str
    y_label: str
    x: str = "evaluations"
    x_label: str = "Model evaluations"
    log_x: bool = False


def convergence(
    panels: Sequence[Panel], labels: Mapping[str, str] | None = None, share_y: bool = False
) -> Figure:
    """Draw errors on a logarithmic axis, with one legend; zeros and infinities are left out."""
    figure = Figure(figsize=(style.WIDTH, 2.65))
    methods = dict.fromkeys(method for panel in panels for method in panel.table["method"])
    others = [method for method in methods if method not in style.METHODS]
    same_label, lines = len({panel.y_label for panel in panels}) == 1, {}
    row = figure.subplots(1, len(panels), sharey=share_y, squeeze=False)[0]
    for axes, panel, letter in zip(row, panels, ascii_lowercase, strict=False):
        for method, curve in panel.table.groupby("method", sort=False):
            look = style.series(method, others.index(method) if method in others else 0)
            is_level = len(curve) == 2 and curve[panel.y].nunique() == 1
            if len(curve) > _MARK_EVERY_POINT or is_level:
                look["marker"] = ""
            if len(curve) == 1:
                look |= {"linestyle": "", "markersize": 6}
            shown = curve[curve[panel.y].between(0, np.inf, inclusive="neither")]
            label = (labels or {}).get(method, look["label"])
            (lines[label],) = axes.plot(shown[panel.x], shown[panel.y], **look)
        axes.set(yscale="log", xlabel=panel.x_label, title=f"({letter}) {panel.title}")
        if panel.log_x:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.set_xlim(left=0)
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 4, 5], integer=True))
        if letter == "a" or not same_label:
            axes.set_ylabel(panel.y_label)
    if len(lines) > 1:
        figure.legend(
            lines.values(), lines, loc="outside upper center", ncols=len(lines), columnspacing=1.2
        )
    return figure


def grouped_bars(
    groups: Mapping[str, pd.DataFrame], columns: Mapping[str, str], label: str
) -> Figure:
    """Draw a panel for each table, with two bars for each of its rows."""
    figure = Figure(figsize=(style.WIDTH, 0.7 + 1.9 * len(groups)))
    looks = {"color": style.BLUE}, {"color": style.ORANGE, "hatch": "////", "hatchcolor": "white"}
    column_of_axes = figure.subplots(len(groups), 1, squeeze=False)[:, 0]
    for axes, (title, table) in zip(column_of_axes, groups.items(), strict=True):
        positions = np.arange(len(table))
        for (column, name), look, shift in zip(columns.items(), looks, (-0.2, 0.2), strict=True):
            axes.bar(positions + shift, table[column], 0.4, label=name, **look)
        crowded = sum(len(name.replace("$", "")) + 2 for name in table.index) > 90
        axes.set_xticks(positions, table.index, rotation=90 * crowded)
        axes.set(title=title, ylabel=label)
        axes.grid(axis="x", visible=False)
    axes.set_xlabel("Input")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def agreement(x: pd.Series, y: pd.Series, x_label: str, y_label: str) -> Figure:
    """Draw one model against another, and their difference."""
    figure = Figure(figsize=(style.WIDTH, 2.9))
    left, right = figure.subplots(1, 2)
    ends = min(x.min(), y.min()), max(x.max(), y.max())
    left.plot(ends, ends, color="0.5", linestyle="--", label="Equal")
    left.plot(x, y, "o", label="Random shape")
    left.set(xlabel=x_label, ylabel=y_label, title="(a) Both models")
    left.legend()
    right.axhline(0, color="0.5", linestyle="--")
    right.plot(x, y - x, "o")
    right.set(xlabel=x_label, ylabel="Linearised − nonlinear (T/m)", title="(b) Their difference")
    return figure
