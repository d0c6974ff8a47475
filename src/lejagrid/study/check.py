"""Run a study's model once, and show what was read beside where it was read from."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.errors import ModelError
from lejagrid.inputs.discrete import Discrete
from lejagrid.runner.places import Located, Place
from lejagrid.runner.readings import Reading, layout_of
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import Study


def check(study: Study) -> str:
    """Return the report of a run at the nominal point, of which nothing is kept."""
    point = nominal_point(study)
    with scratch_model(study) as model:
        readings, _ = model.read(point)
    findings = {name: reading.finding() for name, reading in readings.items()}
    findings |= _derived(study, readings)
    return f"At {describe_point(study, point)}:\n{format_findings(study, findings)}"


def nominal_point(study: Study) -> Floats:
    """Return each input's median, which is its `nominal` if it has one."""
    point = []
    for marginal in study.inputs.values():
        median = float(marginal.quantile(np.array([0.5]))[0])
        is_exact = isinstance(marginal.density, Discrete) or marginal.lower == marginal.upper
        point.append(median if is_exact else float(f"{median:.13g}"))
    return np.array(point)


def describe_point(study: Study, point: Floats) -> str:
    cells = study.spelling.cells(list(study.inputs), point.tolist())
    return ", ".join(f"{name}={cell}" for name, cell in zip(study.inputs, cells, strict=True))


@contextmanager
def scratch_model(study: Study) -> Iterator[Attempts]:
    """Yield the model, to run on this machine. Only a failure leaves a folder behind."""
    if study.simulator is None:
        raise ValueError(f"{study.path} has no model to run")
    logs = Path(tempfile.mkdtemp(prefix="lejagrid-check-"))
    try:
        with chdir(os.curdir):  # a Python model runs in the study's folder
            yield Attempts(study.simulator, study.sources, study.retries, logs)
    except ModelError as error:
        raise ValueError(str(error)) from None
    shutil.rmtree(logs, ignore_errors=True)


def format_findings(study: Study, findings: Mapping[str, Located], brief: bool = False) -> str:
    """If `brief`, quote only the line that holds the number."""
    units, lines = {output.name: output.unit for output in study.declared.named}, []
    for name, (value, place) in findings.items():
        label = f"{name} ({units[name]})" if units[name] else name
        lines.append(f"  {label} = {value}    from {place.where}")
        lines += [f"    | {quote}" for quote in place.quotes[-1 if brief else 0 :]]
    return "\n".join(lines)


def _derived(study: Study, readings: Mapping[str, Reading]) -> dict[str, Located]:
    values = np.concatenate([reading.values for reading in readings.values()])[None]
    outputs, findings = study.declared.outputs(layout_of(readings), values), {}
    for fault in outputs.faults:
        raise ValueError(fault.reason)
    named = outputs.named(values, outputs.derived)
    for output in outputs:
        if output.function:
            place = Place("derived", output.function.description)
            findings[output.name] = Reading(named[output.name].ravel(), place=place).finding()
    return findings
