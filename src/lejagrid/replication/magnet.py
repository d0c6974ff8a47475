"""The paper's magnet problem, and the study of its meshes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.models.magnet import PARAMETERS, Magnet
from lejagrid.models.magnet.outline import NOMINAL
from lejagrid.models.magnet.whole import WholeField

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document

Rows = list[dict[str, Any]]


def _bounds(offsets: "Document", name: str) -> tuple[float, float]:
    interval = offsets["weight" if name.startswith("w") else "position"]
    return interval["lower"], interval["upper"]


def inputs(offsets: "Document") -> dict[str, Any]:
    from scipy import stats  # slow to import, and the model alone does without

    bounds = {name: _bounds(offsets, name) for name in PARAMETERS}
    return {name: stats.uniform(lower, upper - lower) for name, (lower, upper) in bounds.items()}


def parameters(offsets: "Document") -> Rows:
    rows = []
    for name, nominal in zip(PARAMETERS, NOMINAL, strict=True):
        lower, upper = nominal + np.array(_bounds(offsets, name))
        unit = "-" if name.startswith("w") else "mm"
        rows.append(
            {"parameter": name, "nominal": nominal, "lower": lower, "upper": upper, "unit": unit}
        )
    return rows


def load(field: str, model: "Document") -> Magnet:
    """Return the magnet, given the file of its first stage."""
    return Magnet(**model, _field=WholeField.load(field))


def discretisation_errors(
    field: str, model: "Document", settings: "Document", shapes: Floats
) -> Rows:
    """Return the RMS errors of the pole region's meshes, and that of the whole magnet's."""

    def row(method: str, unknowns: int, difference: Floats) -> dict[str, Any]:
        return {"method": method, "unknowns": unknowns, "rms": np.sqrt(np.mean(difference**2))}

    whole = WholeField.load(field)
    finest = model | {"degree": model["degree"] + 1, "refinement": settings["finest"]}
    exact, rows, gradients = Magnet(**finest, _field=whole).average_gradient(shapes), [], {}
    for refinement in sorted({*settings["refinements"], model["refinement"]}):
        magnet = Magnet(**model | {"refinement": refinement}, _field=whole)
        method = "used" if refinement == model["refinement"] else "pole region"
        gradients[refinement] = magnet.average_gradient(shapes)
        rows.append(row(method, magnet.unknowns, gradients[refinement] - exact))

    halved = Magnet(**model | {"whole_refinement": 2 * model["whole_refinement"]})
    change = gradients[model["refinement"]] - halved.average_gradient(shapes)
    return [*rows, row("whole magnet", len(whole.potential), change)]
