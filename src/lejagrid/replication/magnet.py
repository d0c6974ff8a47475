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

    finest = load(field, model | {"degree": model["degree"] + 1, "refinement": settings["finest"]})
    exact, rows = finest.average_gradient(shapes), []
    for refinement in sorted({*settings["refinements"], model["refinement"]}):
        magnet = load(field, model | {"refinement": refinement})
        method = "used" if refinement == model["refinement"] else "pole region"
        rows.append(row(method, magnet.unknowns, magnet.average_gradient(shapes) - exact))

    used, halved = (
        load(field, model),
        Magnet(**model | {"whole_refinement": 2 * model["whole_refinement"]}),
    )
    change = used.average_gradient(shapes) - halved.average_gradient(shapes)
    return [*rows, row("whole magnet", len(used._field.potential), change)]
