"""The paper's waveguide problem: |S11| with uniform or beta inputs."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

import lejagrid as lg
from lejagrid.analysis.moments import quadrature_moments
from lejagrid.arrays import Floats
from lejagrid.models.waveguide import PARAMETERS, s11
from lejagrid_paper.ablation import with_tapered_nodes

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document


class Setup:
    def __init__(self, settings: "Document", density: str) -> None:
        self._settings, self.density = settings, density

    @cached_property
    def inputs(self) -> dict[str, Any]:
        from scipy import stats  # slow to import, and the model alone does without

        beta = self._settings["beta"]
        shapes = (beta["alpha"], beta["beta"]) if self.density == "beta" else (1, 1)
        bounds = {name: self._settings["parameters"][name] for name in PARAMETERS}
        return {
            k: stats.beta(*shapes, b["lower"], b["upper"] - b["lower"]) for k, b in bounds.items()
        }

    def model(self, points: Floats) -> Floats:
        return np.abs(s11(points, self._settings["frequency"]))

    def model_of(self, names: Sequence[str]) -> Callable[[Floats], Floats]:
        """Return the model as a function of some inputs, with the others at nominal values."""
        nominal = [float(self._settings["parameters"][name]["nominal"]) for name in PARAMETERS]

        def restricted(points: Floats) -> Floats:
            full = np.tile(nominal, (len(points), 1))
            full[:, [PARAMETERS.index(name) for name in names]] = points
            return self.model(full)

        return restricted

    def gauss_moments(self, names: Sequence[str], n: int) -> dict[str, float]:
        """Return the moments by a tensor Gauss rule, which is summed in slices to save memory."""
        nodes, weights = zip(*(lg.Gauss(self.inputs[k]).quadrature(n) for k in names), strict=True)
        model, outer = self.model_of(names), max(len(names) - 4, 0)
        points = np.empty((n ** (len(names) - outer), len(names)))
        grid = np.meshgrid(*nodes[outer:], indexing="ij")
        points[:, outer:] = np.reshape(grid, (len(grid), -1)).T
        inner_weights = reduce(np.multiply.outer, weights[outer:]).ravel()

        slices = []
        for position in product(range(n), repeat=outer):
            points[:, :outer] = [z[i] for z, i in zip(nodes, position, strict=False)]
            share = np.prod([w[i] for w, i in zip(weights, position, strict=False)])
            slices.append((share, *quadrature_moments(inner_weights, model(points))))
        share, means, variances, skewness = np.array(slices).T
        mean = np.sum(share * means)
        shift = means - mean
        variance = np.sum(share * (variances + shift**2))
        third = np.sum(share * (skewness * variances**1.5 + 3 * variances * shift + shift**3))
        return {"mean": mean, "variance": variance, "skewness": third / variance**1.5}

    def adapt(self, method: str, budget: int) -> "lg.Surrogate":
        if method == "auto":
            return lg.adapt(self.model, self.inputs, budget)
        if method == "tapered-leja":
            return with_tapered_nodes(self.model, self.inputs, budget)
        inputs = Setup(self._settings, "uniform").inputs if "unweighted" in method else self.inputs
        rule = method.removeprefix("unweighted-")
        return lg.adapt(self.model, inputs, budget, rule, strategy="paper")
