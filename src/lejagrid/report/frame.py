"""The main answers as a data frame."""

from typing import Any

import numpy as np
import pandas as pd

from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.outputs.output import Output
from lejagrid.report import wording
from lejagrid.report.summary import worst_condition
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
        if output.limits is not None and result.datasheet is not None:
            part |= _datasheet(result, output)
        if output.axis is not None:
            part["axis"] = output.axis
        parts.append(pd.DataFrame(part, index=output.labels))
    return pd.concat(parts).rename_axis("output")


def _datasheet(result: Result, output: Output) -> dict[str, Any]:
    part = dict(
        zip(("lower_limit", "upper_limit"), result.outputs.limits([output.name]), strict=True)
    )
    columns = result.outputs.columns(result.outputs.limited)[output.name]
    for key in ("minimum", "typical", "maximum"):
        part |= _columns(key, np.array(getattr(result.datasheet, key))[:, columns])
    return part | {"worst_condition": wording.setting(worst_condition(result, output.name))}


def _columns(name: str, estimate: Estimate | np.ndarray[Any, Any]) -> dict[str, Any]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), estimate, strict=True))
