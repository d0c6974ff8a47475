"""Models with operating conditions, and their true rates by brute force.

Each takes (n, d) points: first the part's own inputs, then the conditions. The truth comes from
SciPy's samplers, and not from lejagrid.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.arrays import Floats

from design_problems import amplifier, crystal

_NORMAL = stats.norm()


@dataclass(frozen=True, eq=False)
class Problem:
    parts: list[Any]  # SciPy distributions
    conditions: dict[str, Any]  # as lejagrid takes them
    model: Callable[[Floats], Any]
    specs: dict[str, lg.Spec]
    draws: int = 2**17  # of the brute force

    @property
    def inputs(self) -> dict[str, Any]:
        inputs = {f"x{k}": law for k, law in enumerate(self.parts)}
        return inputs | {name: {"conditions": own} for name, own in self.conditions.items()}

    def settings(self) -> list[tuple[float, ...]]:
        """Return every combination. A range has 201 values, or 21 if there are more conditions."""
        values, nodes = [], 201 if len(self.conditions) == 1 else 21
        for own in self.conditions.values():
            if isinstance(own, dict):
                values.append(np.linspace(own["lower"], own["upper"], nodes))
            else:
                values.append(np.array(range(len(own)) if isinstance(own[0], str) else own))
        return list(product(*values))

    def rate(self, settings: list[tuple[float, ...]]) -> float:
        draws = self.draws
        unit = stats.qmc.Sobol(len(self.parts), rng=0).random(draws) + 2.0**-31
        parts = np.column_stack([law.ppf(u) for law, u in zip(self.parts, unit.T, strict=True)])
        broken = np.zeros(draws, dtype=bool)
        for setting in settings:
            outputs = self.model(np.c_[parts, np.tile(setting, (draws, 1))])
            for name, spec in self.specs.items():
                values = np.reshape(spec.of(outputs) if spec.of else outputs[name], (draws, -1))
                broken |= (lg.Spec(spec.lower, spec.upper).margins(values) < 0).any(axis=1)
        return float(broken.mean())

    @cached_property
    def truth(self) -> float:
        return self.rate(self.settings())


def _part(nominal: float, tolerance: float) -> Any:
    return stats.uniform(nominal - tolerance, 2 * tolerance)


def _amplifier(y: Floats) -> dict[str, Floats]:
    return {name: own for name, own in amplifier(y).items() if name != "power"}


def _ripple(y: Floats) -> dict[str, Floats]:
    """A ripple that no budget here resolves, and whose phase turns with the condition."""
    a, b, c, t = y.T
    return {"q": a + 0.5 * b + 0.2 * t + 0.35 * np.sin(40 * c + 25 * a + 2.3 * t * 11)}


def _turning_kink(y: Floats) -> dict[str, Floats]:
    """Each condition looks at the part from another side."""
    a, b, c, t = y.T
    return {"q": np.abs(a * np.cos(t) + b * np.sin(t) - 0.3) + 0.2 * c}


def _hot_corner(y: Floats) -> dict[str, Floats]:
    """At one corner of 60 combinations, another mechanism sets in."""
    a, b, c, t, v, process = y.T
    runaway = (t > 120) & (v > 3.5) & (process == 2)
    return {"q": a + 0.3 * b + t / 200 + 0.1 * process + runaway * (1.5 + c)}


def _latch(y: Floats) -> dict[str, Floats]:
    """A jump, at a threshold that moves with the condition."""
    a, b, c, t = y.T
    return {"q": 0.2 * c + 0.1 * t + 2.0 * (a * t + b * (1 - t) > 1.3)}


def _end_of_range(y: Floats) -> dict[str, Floats]:
    """Leakage that sets in only near the range's hot end."""
    a, b, c, t = y.T
    return {"q": 0.3 * a + np.abs(c) / 5 + np.exp(0.4 * b + (t - 125) / 6)}


def _clipped(y: Floats) -> dict[str, Floats]:
    """The limit lies on the value that most parts have."""
    a, b, t, v = y.T
    return {"q": np.maximum(a * t + b * v - 1.8, 0)}


def _verdict(outputs: Any) -> Any:
    return 1.0 * (outputs["q"] < 2.2)


def _moving_dip(y: Floats) -> dict[str, Floats]:
    """Each part has a peak at a temperature of its own."""
    a, b, c, t = y.T
    return {"q": 0.4 * a + (1 + 0.3 * c) / (1 + ((t - 30 - 15 * b) / 12) ** 2)}


def _two_mechanisms(y: Floats) -> dict[str, Floats]:
    """One spec fails cold and another hot, each with a kink."""
    a, b, c, d, e, t, v = y.T
    return {
        "delay": np.maximum(a - t / 60, 0.5 * b - 0.4) + 0.2 * c - v,
        "leak": np.exp(0.3 * d + t / 100) + 0.3 * np.abs(e) * v,
    }


def _beats(y: Floats) -> dict[str, Floats]:
    """A fast ripple in the range itself, whose phase belongs to the part."""
    a, b, c, t = y.T
    return {"q": a + 0.3 * b * t + 0.3 * np.cos(60 * t + 9 * c)}


def _staircase(y: Floats) -> dict[str, Floats]:
    """A converter's code, which each process corner reads from other inputs."""
    a, b, c, process, t = y.T
    signal = np.choose(process.astype(int), [a, 0.6 * a + 0.8 * b, c, -b]) * (1 + t / 500)
    return {"code": np.floor(2 * signal) + 0.05 * a}


_HERTZ = np.linspace(0.5, 1.5, 21)


def _rectified_curve(y: Floats) -> dict[str, Floats]:
    """A curve with a kink, under an array of limits, over two ranges."""
    a, b, c, t, v = y.T[..., None]
    return {"gain": np.abs(_HERTZ - 1 - 0.05 * a - 0.1 * t * b) + 0.05 * c * v * _HERTZ}


def _threshold(y: Floats) -> dict[str, Floats]:
    """A jump in one of twenty loads, for parts that differ from load to load."""
    a, b, c, d, load = y.T
    angle = load / 20 * np.pi
    return {"q": 0.5 * d + 1.5 * (a * np.cos(angle) + b * np.sin(angle) + 0.2 * c > 1.6)}


_INDUSTRIAL, _UNIT = {"lower": -40, "upper": 85}, {"lower": 0, "upper": 1}
TUNING = {
    "ripple": Problem(
        [_NORMAL] * 3, {"t": np.linspace(0, 1, 12).tolist()}, _ripple, {"q": lg.Spec(upper=1.6)}
    ),
    "turning kink": Problem(
        [_NORMAL] * 3, {"t": [0, 0.5, 1, 1.5, 2, 2.5]}, _turning_kink, {"q": lg.Spec(upper=2)}
    ),
    "hot corner": Problem(
        [_NORMAL] * 3,
        {"t": [-40, 0, 27, 85, 125], "v": [3, 3.2, 3.4, 3.6], "process": ["ss", "tt", "ff"]},
        _hot_corner,
        {"q": lg.Spec(upper=2.8)},
    ),
    "latch": Problem([_NORMAL] * 3, {"t": [0, 0.3, 0.7, 1]}, _latch, {"q": lg.Spec(upper=1)}),
    "end of range": Problem(
        [_NORMAL] * 3, {"t": {"lower": -40, "upper": 125}}, _end_of_range, {"q": lg.Spec(upper=1.6)}
    ),
    "clipped": Problem(
        [_NORMAL] * 2, {"t": [-1, 0, 1], "v": [0.2, 0.6]}, _clipped, {"q": lg.Spec(upper=0)}
    ),
    "pass or fail": Problem(
        [_NORMAL] * 3,
        {"t": [0, 0.8, 1.6, 2.4]},
        _turning_kink,
        {"ok": lg.Spec(lower=1, of=_verdict)},
    ),
}
# At their designs of the least power, and of the highest yield.
SMOOTH = {
    "amplifier": Problem(
        [_part(386862, 3868.62), _part(57442, 574.42), _part(20e3, 1e3), _part(3228.09, 161.4045),
         stats.norm(200, 40), stats.norm(0.65, 0.01)],
        {"celsius": [-40, 27, 125], "supply": [10.8, 13.2]},
        _amplifier,
        {"gain": lg.Spec(20), "input": lg.Spec(8)}
        | dict.fromkeys(["swing_up", "swing_down"], lg.Spec(3)),
    ),
    "crystal": Problem(
        [stats.norm(3.86621, 0.3), _part(0.258986, 3), _part(18, 0.9)],
        {"celsius": _INDUSTRIAL},
        crystal,
        {"ppm": lg.Spec(-11, 11)},
    ),
}  # fmt: skip
HELD_OUT = {
    "moving peak": Problem(
        [_NORMAL] * 3, {"t": _INDUSTRIAL}, _moving_dip, {"q": lg.Spec(upper=1.5)}
    ),
    "two mechanisms": Problem(
        [_NORMAL] * 5,
        {"t": [-40, 27, 125], "v": [0.9, 1.1]},
        _two_mechanisms,
        {"delay": lg.Spec(upper=1.2), "leak": lg.Spec(upper=5.5)},
    ),
    "beats": Problem([_NORMAL] * 3, {"t": _UNIT}, _beats, {"q": lg.Spec(-2, 2)}),
    "staircase": Problem(
        [_NORMAL] * 3,
        {"process": ["ss", "sf", "fs", "ff"], "t": [-40, 27, 125]},
        _staircase,
        {"code": lg.Spec(upper=3.5)},
    ),
    "kinked curve": Problem(
        [_NORMAL] * 3,
        {"t": _UNIT, "v": {"lower": -1, "upper": 1}},
        _rectified_curve,
        {"gain": lg.Spec(upper=np.abs(_HERTZ - 1) + 0.25)},
    ),
    "threshold": Problem(
        [_NORMAL] * 4, {"load": list(range(20))}, _threshold, {"q": lg.Spec(upper=1.2)}
    ),
}


def _turning_plane(y: Floats) -> dict[str, Floats]:
    a, b, c, t = y.T
    return {"q": a * np.cos(t) + b * np.sin(t) + 0.1 * np.exp(c / 2)}


def _rare(problem: Problem, **specs: lg.Spec) -> Problem:
    return replace(problem, specs=problem.specs | specs, draws=2**23)


RARE = {
    "turning plane": Problem(
        [_NORMAL] * 3, {"t": [0, 1, 2, 3]}, _turning_plane, {"q": lg.Spec(upper=4.1)}, 2**23
    ),
    "turning kink": _rare(TUNING["turning kink"], q=lg.Spec(upper=4.2)),
    "crystal": replace(SMOOTH["crystal"], specs={"ppm": lg.Spec(-14, 14)}, draws=2**21),
    "two mechanisms": _rare(
        HELD_OUT["two mechanisms"], delay=lg.Spec(upper=3.6), leak=lg.Spec(upper=12)
    ),
}
