"""Design problems, and what a design is really worth, by brute force on the true model.

Nothing here uses lejagrid. Each `best` was found by differential evolution on the true model.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

Floats: TypeAlias = NDArray[np.float64]
Inputs: TypeAlias = dict[str, dict[str, Any]]

_NODES_OF_RANGE = 64


class Worth(NamedTuple):
    rate: float  # out of spec
    objective: float


@dataclass(frozen=True, eq=False)
class Problem:
    """A design is a dict like `inputs`."""

    inputs: Inputs
    model: Callable[[Floats], dict[str, Any]]
    limits: dict[str, tuple[Any, Any]]
    best: dict[str, Any]  # each input's nominal value, or that and its tolerance
    minimize: str | None = None
    min_yield: float | None = None
    axis: Floats | None = None

    def settings(self, nodes: int = _NODES_OF_RANGE) -> list[dict[str, float]]:
        """Return every combination of the conditions."""
        lists = {
            name: own["conditions"] for name, own in self.inputs.items() if "conditions" in own
        }
        for name, own in lists.items():
            if isinstance(own, dict):
                lists[name] = np.linspace(own["lower"], own["upper"], nodes)
        return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]

    def parts(self, design: Inputs, unit: Floats, setting: dict[str, float]) -> Floats:
        """Return those at the probabilities `unit`. A normal input's tolerance is 3σ."""
        columns = []
        for (name, own), u in zip(design.items(), unit.T, strict=True):
            nominal = setting[name] if "conditions" in own else own["nominal"]
            width = own.get("tolerance", 0)
            if isinstance(width, str):
                width = abs(nominal) * float(width.removesuffix("%")) / 100
            is_normal = own.get("distribution") == "normal"
            columns.append(nominal + width * (special.ndtri(u) / 3 if is_normal else 2 * u - 1))
        return np.column_stack(columns)

    def margins(self, outputs: dict[str, Any]) -> Floats:
        columns = []
        for name, limits in self.limits.items():
            values = np.reshape(outputs[name], (len(outputs[name]), -1))
            values = np.abs(values) if np.iscomplexobj(values) else values
            for limit, sign in zip(limits, (1, -1), strict=True):
                if limit is not None:
                    is_finite = np.broadcast_to(np.isfinite(limit), values.shape[1:])
                    columns.append((sign * (values - limit))[:, is_finite])
        return np.hstack(columns)

    def price(self, design: Inputs) -> float:
        return sum(own["prices"][own["tolerance"]] for own in design.values() if "prices" in own)

    def worth(self, design: Inputs, power: int = 18) -> Worth:
        """Judge 2**power parts. A part for which the model gives NaN is out of spec."""
        unit = sobol(len(design), power)
        is_good, objective = np.ones(len(unit), dtype=bool), -np.inf
        for setting in self.settings():
            outputs = self.model(self.parts(design, unit, setting))
            is_good &= (self.margins(outputs) >= 0).all(axis=1)
            if self.minimize in outputs:
                objective = max(objective, np.nanmean(outputs[self.minimize]))
        objective = self.price(design) if self.minimize == "price" else objective
        return Worth(1 - float(is_good.mean()), float(objective))

    def loss(self, worth: Worth) -> float:
        """Return the yield given away in points, or the objective's excess in percent."""
        if self.minimize is None:
            return 100 * (worth.rate - self._best_worth.rate)
        return 100 * (worth.objective / self._best_worth.objective - 1)

    @cached_property
    def _best_worth(self) -> Worth:
        keys = ("nominal", "tolerance")
        chosen = {
            name: self.inputs[name] | dict(zip(keys, own, strict=False))
            for name, own in self.best.items()
        }
        return self.worth(self.inputs | chosen)


@cache
def sobol(dimension: int, power: int) -> Floats:
    return np.asarray(stats.qmc.Sobol(dimension, rng=0).random_base2(power) + 2.0**-31)


def part(nominal: float, tolerance: float | str, *adjust: float, **more: Any) -> dict[str, Any]:
    entry: dict[str, Any] = {"nominal": nominal} | more
    if tolerance:
        entry["tolerance"] = tolerance
    return entry | {"adjust": list(adjust)} if adjust else entry


def normal(nominal: float, tolerance: float | str, *adjust: float) -> dict[str, Any]:
    return part(nominal, tolerance, *adjust, distribution="normal")


def _cantilever(x: Floats) -> dict[str, Any]:
    """A beam under two loads (Wu, Shin, Sues and Cesare, 2001)."""
    w, t, strength, modulus, side, down = x.T
    stress = 600 * down / (w * t**2) + 600 * side / (w**2 * t)
    bend = 4e6 / (modulus * w * t) * np.hypot(down / t**2, side / w**2)
    return {"area": w * t, "stress": stress / strength, "bend": bend}


def _wedge(x: Floats) -> dict[str, Any]:
    """Three curved limits (Youn and Choi, 2004)."""
    a, b = x.T
    g = [a**2 * b / 20, (a + b - 5) ** 2 / 30 + (a - b - 12) ** 2 / 120, 80 / (a**2 + 8 * b + 5)]
    return {"sum": a + b, "g": np.column_stack(g)}


def _ladder(x: Floats) -> dict[str, Any]:
    """The insertion loss of an LCL low-pass (Bandler, Liu and Tromp, 1976)."""
    s = 1j * np.array([0.5, 0.55, 0.6, 1.0, 2.5])
    l1, c, l2 = (s * column[:, None] for column in x.T)
    loss = 20 * np.log10(np.abs((1 + l1 * c) + (l1 + l2 + l1 * c * l2) + c + (1 + c * l2)) / 2)
    return {"pass": loss[:, :4], "stop": loss[:, 4]}


_HERTZ = np.geomspace(1e3, 2e4, 24)


def _sallen_key(x: Floats) -> dict[str, Any]:
    """The gain in dB of the low-pass in examples/filter, with ideal amplifiers."""
    s, gain = 2j * np.pi * _HERTZ, 1
    for r1, r2, c1, c2 in x[:, [0, 1, 4, 5]].T[..., None], x[:, [2, 3, 6, 7]].T[..., None]:
        gain = gain / (1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2)
    return {"gain": 20 * np.log10(np.abs(gain))}


def amplifier(x: Floats) -> dict[str, Any]:
    """A common-emitter stage, over temperature and supply."""
    r1, r2, rc, re, beta, vbe, celsius, supply = x.T
    kelvin = celsius + 273.15
    beta, vbe = beta * (kelvin / 300) ** 1.5, vbe - 0.002 * (kelvin - 300)
    base, source = supply * r2 / (r1 + r2), r1 * r2 / (r1 + r2)
    current = np.logaddexp(0, (base - vbe) / 0.03) * 0.03 / (re + source / beta)
    emitter = 0.25 * re + 8.617e-5 * kelvin / current
    return {
        "power": 1e3 * supply * (current + supply / (r1 + r2)),
        "gain": 20 * np.log10(1 / (1 / rc + 1 / 20e3) / emitter),
        "swing_up": current * rc,
        "swing_down": supply - current * (rc + re) - 0.2,
        "input": 1e-3 / (1 / source + 1 / (beta * emitter)),
    }


_BAND = np.linspace(0.9, 1.1, 41)


def _band_pass(x: Floats) -> dict[str, Any]:
    """Three coupled resonators. At the start no part meets the mask."""
    f1, f2, f3, k12, k23, q_in, q_out = x.T[..., None]
    a, b, c = (1j * (_BAND / f - f / _BAND) + 1 / 800 for f in (f1, f2, f3))
    a, c = a + 1 / q_in, c + 1 / q_out
    determinant = a * b * c + k12**2 * c + k23**2 * a
    s21 = 2 * k12 * k23 / np.sqrt(q_in * q_out) / determinant
    return {"s11": 1 - 2 * (b * c + k23**2) / (q_in * determinant), "s21": s21}


def _two_peaks(x: Floats) -> dict[str, Any]:
    """The best nominal part sits on a narrow peak, and the best design on a wide one."""
    a, b = x.T
    narrow = 1.5 * np.exp(-((a - 0.25) ** 2 + (b - 0.3) ** 2) / 0.008)
    return {"q": narrow + np.exp(-((a - 0.7) ** 2 / 0.09 + (b - 0.65) ** 2 / 0.04))}


def crystal(x: Floats) -> dict[str, Any]:
    """An oscillator's error in ppm. The worst temperatures lie inside the range."""
    cut, trim, load, celsius = x.T
    t = celsius - 26
    return {"ppm": -0.085 * cut * t + 1e-4 * t**3 + trim + 750 * (1 / (load + 3) - 1 / 21)}


_GRADES = {"1%": 1.0, "2%": 0.5, "5%": 0.2, "10%": 0.1, "15%": 0.067}

# The method's constants were chosen on these,
TUNING = {
    "cantilever": Problem(
        {
            "w": part(3.5, 0, 1, 4),
            "t": part(3.5, 0, 1, 4),
            "strength": normal(4e4, 6e3),
            "modulus": normal(2.9e7, 4.35e6),
            "side": normal(500, 300),
            "down": normal(1000, 300),
        },
        _cantilever,
        {"stress": (None, 1), "bend": (None, 2.2535)},
        {"w": [2.56858], "t": [3.69249]},
        "area",
        0.998,
    ),
    "ladder": Problem(
        {
            "L1": part(1.6, "1%", 1, 3, prices=_GRADES),
            "C": part(1.1, "1%", 0.5, 1.5, prices=_GRADES),
            "L2": part(1.6, "1%", 1, 3, prices=_GRADES),
        },
        _ladder,
        {"pass": (None, 1.5), "stop": (25, None)},
        {"L1": [2.00644, "10%"], "C": [0.91242, "10%"], "L2": [1.93719, "15%"]},
        "price",
        0.98,
    ),
    "band_pass": Problem(
        {f"f{k}": normal(f, "0.5%", 0.97, 1.03) for k, f in enumerate([1.01, 0.99, 1.005], 1)}
        | dict.fromkeys(("k12", "k23"), normal(0.05, "5%", 0.03, 0.07))
        | dict.fromkeys(("q_in", "q_out"), normal(24, "6%", 12, 30)),
        _band_pass,
        {
            "s11": (None, np.where(abs(_BAND - 1) < 0.0201, 0.16, np.inf)),
            "s21": (None, np.where(abs(_BAND - 1) > 0.0749, 0.07, np.inf)),
        },
        {"f1": [0.999556], "f2": [0.999474], "f3": [0.999452], "k12": [0.0440308]}
        | {"k23": [0.0428976], "q_in": [19.4694], "q_out": [20.8703]},
        axis=_BAND,
    ),
    "amplifier": Problem(
        {
            "R1": part(47e3, "1%", 2e4, 4e5),
            "R2": part(10e3, "1%", 4e3, 8e4),
            "RC": part(3.3e3, "5%", 1e3, 2e4),
            "RE": part(680, "5%", 200, 4e3),
            "beta": normal(200, 120),
            "vbe": normal(0.65, 0.03),
            "celsius": {"conditions": [-40, 27, 125]},
            "supply": {"conditions": [10.8, 13.2]},
        },
        amplifier,
        {"gain": (20, None), "swing_up": (3, None), "swing_down": (3, None), "input": (8, None)},
        {"R1": [386862.0], "R2": [57442.0], "RC": [20000.0], "RE": [3228.09]},
        "power",
        0.99,
    ),
}
# and not on these.
HELD_OUT = {
    "wedge": Problem(
        dict.fromkeys("ab", normal(5, 0.9, 1, 9)),
        _wedge,
        {"g": (1, None)},
        {"a": [3.39597], "b": [3.29256]},
        "sum",
        0.997,
    ),
    "sallen_key": Problem(
        {f"R{k}": part(1e4, "1%", 6e3, 16e3) for k in range(1, 5)}
        | {f"C{k}": part(c, "5%") for k, c in enumerate([3.76e-9, 1.89e-9, 9.08e-9, 262e-12], 1)},
        _sallen_key,
        {"gain": (np.where(_HERTZ < 9.3e3, -0.5, -np.inf), np.where(_HERTZ > 1.9e4, -29.0, 0.6))},
        {"R1": [13169.2], "R2": [7455.81], "R3": [16000.0], "R4": [6580.74]},
        axis=_HERTZ,
    ),
    "crystal": Problem(
        {
            "cut": normal(2.0, 0.9, 0, 8),
            "trim": part(0.0, 3, -10, 10),
            "load": part(18, "5%"),
            "celsius": {"conditions": {"lower": -40, "upper": 85}},
        },
        crystal,
        {"ppm": (-11, 11)},
        {"cut": [3.86621], "trim": [0.258986]},
    ),
    "two_peaks": Problem(
        {"a": normal(0.25, 0.2, 0, 1), "b": normal(0.3, 0.2, 0, 1)},
        _two_peaks,
        {"q": (0.6, None)},
        {"a": [0.707597], "b": [0.651966]},
    ),
}


def shafts(count: int) -> Problem:
    """The lightest chain of so many shafts that is stiff enough. Each has a load of its own."""
    loads = np.linspace(1, 4, count) / count

    def model(x: Floats) -> dict[str, Any]:
        return {"mass": np.mean(x**2, axis=1), "twist": x**-4.0 @ loads}

    inputs = {f"d{k}": normal(1.8, "3%", 0.5, 3) for k in range(count)}
    # Without scatter, the best diameters are in proportion to the sixth roots of the loads.
    shape = loads ** (1 / 6)
    parts = shape * (1 + 0.01 * special.ndtri(sobol(count, 16)))
    size = np.quantile(model(parts)["twist"], 0.99) ** (1 / 4)
    best = {name: [size * own] for name, own in zip(inputs, shape, strict=True)}
    return Problem(inputs, model, {"twist": (None, 1)}, best, "mass", 0.99)
