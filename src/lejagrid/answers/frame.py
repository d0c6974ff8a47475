"""The main answers as a data frame."""

from typing import Any

import numpy as np
import pandas as pd

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.out_of_spec import complement
from lejagrid.answers.yields import Yields


def to_frame(yields: Yields) -> pd.DataFrame:
    """Return a row for each value of each output."""
    answers, parts = yields.answers, []
    for output in answers.outputs:
        result, columns = answers.view(output.name)
        mean, std = (np.array(own)[:, columns] for own in (result.mean(), result.std()))
        part = _columns("mean", mean if answers.is_complex(output.name) else mean.real)
        part |= _columns("std", std)
        part |= {"error": result.error[columns], "converged": result.converged[columns]}
        if output.spec:
            part |= _columns("yield", complement(yields.out_of_each[output.name]))
        if output.name in answers.layout.axes:
            part["axis"] = answers.layout.axes[output.name]
        parts.append(pd.DataFrame(part, index=answers.layout_of([output.name]).labels))
    return pd.concat(parts).rename_axis("output")


def _columns(name: str, estimate: Estimate | np.ndarray[Any, Any]) -> dict[str, Any]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), estimate, strict=True))
