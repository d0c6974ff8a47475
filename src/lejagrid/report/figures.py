"""The report's figures, each as the address of an embedded SVG image."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.plots import style
from lejagrid.report.notation import exact, scale_for
from lejagrid.result import Result, View

_RED = "#D55E00"
_LOOKS = [(style.BLUE, "-"), (style.ORANGE, "--"), (style.GREEN, "-."), (style.PURPLE, ":")]
_SIZE, _HISTOGRAM_SIZE = (3.5, 2.7), (3.2, 1.9)
_MOST_DOTS = 600
_EFFECT_SAMPLES = 128


class Label(NamedTuple):
    name: str
    unit: str = ""


def histogram(sample: Floats, label: Label, limits: Floats, before: Floats | None = None) -> str:
    """Draw a sample, in red where it breaks the lower or the upper limit, which may be infinite.

    Any sample `before` is grey. Each is scaled to its own peak, as one may be far narrower.
    """
    axes = _axes(_HISTOGRAM_SIZE)
    if before is not None:
        _fill(axes, *_density(before), "0.7")
    heights, edges = _density(sample)
    _fill(axes, heights, edges, style.BLUE)
    lower, upper = limits
    for beyond in (np.minimum(edges, lower), np.maximum(edges, upper)):
        if np.isfinite(beyond).all() and np.ptp(beyond):
            axes.stairs(heights / heights.max(), beyond, fill=True, color=_RED)

    for limit in limits[np.isfinite(limits)]:
        axes.axvline(limit, color=_RED, linestyle="--")
    left, right = axes.get_xlim()
    for span in ((left, lower), (upper, right)):
        if span[0] < span[1]:
            axes.axvspan(*span, color=_RED, alpha=0.08, linewidth=0)
    axes.set(xlim=(left, right), yticks=[])
    axes.spines.left.set_visible(False)
    _label(axes.xaxis, label)
    return _embedded(axes)


def _fill(axes: Axes, heights: Floats, edges: Floats, colour: str) -> None:
    # The outline keeps a sample visible that is narrower than a line.
    looks: dict[str, Any] = {"facecolor": colour, "edgecolor": colour, "linewidth": 0.5}
    axes.stairs(heights / heights.max(), edges, fill=True, alpha=0.8, **looks)


def _density(sample: Floats) -> tuple[Floats, Floats]:
    lower, upper = np.quantile(sample, [0.0002, 0.9998])
    edges = np.unique(np.linspace(lower, upper, 51))
    if len(edges) == 1:  # NumPy would make the one bin a whole unit wide
        edges = lower + np.array([-1e-6, 1e-6]) * (abs(lower) or 1)
    return np.histogram(sample, edges, density=True)


def agreement(view: View, label: Label) -> str:
    """Draw the model's values at the validation runs against those predicted without them."""
    _, values, predicted = view.result.checks
    values, predicted = values[:, view.columns], predicted[:, view.columns]
    if values.shape[1] > 1:  # a curve's own shape would hide all errors
        values, predicted = values - values.mean(0), predicted - values.mean(0)
        label = label._replace(name="deviation")
    values, predicted = values.ravel(), predicted.ravel()
    shown = np.random.default_rng(0).permutation(len(values))[:_MOST_DOTS]
    axes = _axes()
    ends = min(values.min(), predicted.min()), max(values.max(), predicted.max())
    axes.plot(ends, ends, color="0.6", linewidth=0.8)
    axes.plot(predicted[shown], values[shown], "o", markersize=3, alpha=0.8)
    _label(axes.xaxis, label._replace(name=f"Surrogate's {label.name}"))
    _label(axes.yaxis, label._replace(name=f"Model's {label.name}"))
    return _embedded(axes)


def effects(view: View, names: Sequence[str], label: Label) -> str:
    """Draw the output's mean against each input, with the others at random."""
    result, axes = view.result, _axes()
    base = result.validated.described.points(sobol_points(len(result.names), _EFFECT_SAMPLES, [5]))
    shares = np.linspace(0, 1, 17)
    for name, (colour, dashes) in zip(names, _LOOKS, strict=False):
        points = np.tile(base, (len(shares), 1))
        levels = result.validated.described.tables[name].within_bounds(shares)
        points[:, result.names.index(name)] = levels.repeat(len(base))
        means = result.validated.predict(points)[:, view.own].reshape(len(shares), -1).mean(axis=1)
        # A discrete input has only a few levels, and steps would look like jumps of the model.
        table, places = result.validated.described.tables[name], shares
        if table.discrete:
            places = (levels - levels[0]) / (np.ptp(levels) or 1)
        looks: dict[str, Any] = {"linestyle": dashes, "marker": "o" if table.discrete else ""}
        axes.plot(places, means, color=colour, label=style.plain(name), **looks)
    axes.set_xticks([0, 0.5, 1], ["lowest", "middle", "highest"])
    axes.set_xlabel("Position in the input's range")
    _label(axes.yaxis, label)
    return _embedded(axes, legend=True)


def band(
    entry: dict[str, Any],
    mean: Floats,
    label: Label,
    limits: Floats | None = None,
    centred: bool = False,
) -> str:
    """Draw a curve's mean and quantiles, or if `centred`, their distance from the mean."""
    axes, axis = _curve_axes(entry)
    base = mean * centred
    _fill_quantiles(axes, axis, {p: values - base for p, values in entry["quantiles"].items()})
    axes.plot(axis, mean - base, color="black", linewidth=0.9, label="Mean")
    for levels in () if limits is None else np.where(np.isfinite(limits), limits, np.nan):
        axes.plot(axis, levels, color=_RED, linestyle="--", marker="_", markersize=2)
    _label(axes.yaxis, label)
    return _embedded(axes, legend=True)


def against_mask(entry: dict[str, Any], name: str, label: Label) -> str:
    """Draw a curve's median and quantiles, and shade what its mask forbids."""
    in_decibels = entry["mask_in_decibels"]
    axes, axis = _curve_axes(entry)
    levels = {p: np.array(values, dtype=float) for p, values in entry["quantiles"].items()}
    if in_decibels:  # a quantile of the decibels is the decibels of the quantile
        levels = {p: 20 * np.log10(np.where(q > 0, q, np.nan)) for p, q in levels.items()}
    _fill_quantiles(axes, axis, levels)
    axes.plot(axis, levels["0.5"], color="black", linewidth=0.9, label="Median")
    limits = []
    for own in entry["mask"]:
        start, stop = own["from"], own["to"]
        span = [axis.min() if start is None else start, axis.max() if stop is None else stop]
        limits += [(side, span, own[side]) for side in ("lower", "upper") if own[side] is not None]
    for k, (_, span, limit) in enumerate(limits):
        axes.plot(span, [limit, limit], color=_RED, label=None if k else "Mask")
    bottom, top = axes.get_ylim()
    for side, span, limit in limits:
        edge = bottom if side == "lower" else top
        axes.fill_between(span, limit, edge, color=_RED, alpha=0.12, linewidth=0)
    axes.set_ylim(bottom, top)
    _label(axes.yaxis, Label(f"|{name}|", "dB") if in_decibels else label)
    return _embedded(axes, legend=True)


def _fill_quantiles(axes: Axes, axis: Floats, levels: Mapping[str, Floats]) -> None:
    for lower, upper, shade in (("0.01", "0.99", 0.2), ("0.25", "0.75", 0.45)):
        edges, name = (levels[lower], levels[upper]), f"{float(lower):.0%} to {float(upper):.0%}"
        axes.fill_between(axis, *edges, color=style.BLUE, alpha=shade, linewidth=0, label=name)


def spread(entry: dict[str, Any], label: Label) -> str:
    """Draw a curve's standard deviation, and the surrogate's error in the same units."""
    axes, axis = _curve_axes(entry)
    std, error = (np.array(entry[key], dtype=float) for key in ("std", "error"))
    axes.plot(axis, np.where(std > 0, std, np.nan), label="Standard deviation")
    if (error * std > 0).any():
        axes.plot(axis, np.where(error > 0, error * std, np.nan), "--", label="Error")
    axes.set_yscale("log")
    _label_decades(axes.yaxis, label, axes.get_ylim())
    return _embedded(axes, legend=True)


def indices_along(entry: dict[str, Any], names: Sequence[str]) -> str:
    axes, axis = _curve_axes(entry)
    for name, (colour, dashes) in zip(names, _LOOKS, strict=False):
        indices = np.array(entry["sobol_total_order"][name], dtype=float)
        axes.plot(axis, indices, color=colour, linestyle=dashes, label=style.plain(name))
    axes.set(ylim=(-0.02, 1.02), ylabel="Total Sobol index")
    return _embedded(axes, legend=True)


def failures(result: Result) -> str:
    """Draw the runs in the two inputs in which the failed ones differ most from the others."""
    good, failed, contrast = result.points, result.failed, []
    for k, table in enumerate(result.validated.described.tables.values()):
        ours, theirs = table.uniform(failed[:, k]), table.uniform(good[:, k])
        shift, breadth = ours.mean() - theirs.mean(), np.abs(ours - 0.5).mean() - 0.25
        contrast.append(-1 if table.is_constant else abs(shift) + abs(breadth))
    x, y = np.argsort(contrast, kind="stable")[::-1][[0, min(1, len(contrast) - 1)]]
    axes = _axes((4.6, 3.4))
    axes.plot(good[:_MOST_DOTS, x], good[:_MOST_DOTS, y], "o", color="0.6", label="Succeeded")
    axes.plot(failed[:, x], failed[:, y], "x", color=_RED, markersize=6, label="Failed")
    for axis, k in ((axes.xaxis, x), (axes.yaxis, y)):
        _label(axis, Label(result.names[k]))
        if words := result.validated.described.tables[result.names[k]].words:
            axis.set_ticks(range(len(words)), [style.plain(word) for word in words])
    return _embedded(axes, legend=True)


def _axes(size: tuple[float, float] = _SIZE) -> Axes:
    axes = Figure(figsize=size).subplots()
    axes.xaxis.set_major_locator(MaxNLocator(4))
    return axes


def _label(axis: Axis, label: Label, shown: ArrayLike | None = None) -> None:
    """Name an axis on which all is drawn, with the prefix that suits the numbers `shown`."""
    if shown is None:
        axis.axes.autoscale_view()
        shown = axis.get_view_interval()
    scale = scale_for(float(np.abs(shown).max()), label.unit)
    # A tick at zero comes with the round-off of its neighbours.
    zero = 1e-9 * float(np.ptp(shown))
    axis.set_major_formatter(lambda value, _: scale.number(value * (abs(value) > zero)))
    _name(axis, Label(label.name, scale.unit))


def _name(axis: Axis, label: Label) -> None:
    unit = f" ({_short(label.unit)})" if label.unit else ""
    axis.set_label_text(style.plain(_short(label.name) + unit))


def _short(text: str) -> str:
    return text if len(text) < 30 else f"{text[:28]}…"


def _curve_axes(entry: dict[str, Any]) -> tuple[Axes, Floats]:
    axes, label = _axes(), Label(entry.get("axis_name", "Component"))
    axis = np.array(entry.get("axis", range(len(entry["std"]))), dtype=float)
    if axis.min() > 0 and np.median(axis) < 0.25 * axis.max():  # spaced by decades
        axes.set_xscale("log")
        _label_decades(axes.xaxis, label, axis)
    else:
        _label(axes.xaxis, label, axis)
    return axes, axis


def _label_decades(axis: Axis, label: Label, shown: ArrayLike) -> None:
    """In plain text, since Matplotlib's powers of ten take longer than the rest of a figure."""
    is_short = np.max(shown) < 10 * np.min(shown)
    axis.set_major_locator(
        MaxNLocator(4)
        if is_short
        else LogLocator(subs=(1, 3) if np.max(shown) < 100 * np.min(shown) else (1,), numticks=6)
    )
    axis.set_major_formatter(lambda value, _: exact(value))
    axis.set_minor_locator(NullLocator())
    _name(axis, label)


def _embedded(axes: Axes, legend: bool = False) -> str:
    figure, buffer = axes.figure, io.BytesIO()
    assert isinstance(figure, Figure)
    if legend:
        handles, labels = axes.get_legend_handles_labels()
        labels, columns = list(map(_short, labels)), 4 if sum(map(len, labels)) < 30 else 2
        figure.legend(
            handles,
            labels,
            loc="outside upper center",
            ncols=columns,
            columnspacing=1,
            handlelength=1.6,
        )
    # With a layout engine, saving would draw everything twice.
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)
        figure.set_layout_engine("none")
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
