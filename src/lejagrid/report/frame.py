"""The main answers as a data frame."""

from typing import Any

import numpy as np
import pandas as pd

from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.result import Result


def to_frame(result: Result) -> pd.DataFrame:
    """Return a row for each value of each output."""
    parts = []
    for output in result.outputs:
        found, columns = result.view(output.name)
        mean, std = (np.array(own)[:, columns] for own in (found.mean(), found.std()))
        part = _columns("mean", mean if output.is_complex else mean.real)
        part |= _columns("std", std)
        part |= {"error": found.error[columns], "converged": found.converged[columns]}
        if output.limits is not None:
            part |= _columns("yield", complement(result.rates.of_each_output[output.name]))
        if output.axis is not None:
            part["axis"] = output.axis
        parts.append(pd.DataFrame(part, index=output.labels))
    return pd.concat(parts).rename_axis("output")


def _columns(name: str, estimate: Estimate | np.ndarray[Any, Any]) -> dict[str, Any]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), estimate, strict=True))
