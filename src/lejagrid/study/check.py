"""Try a study's model before the budget is spent: what it reads, and what each input changes."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.units import unit_to_show
from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.marginal import Marginal
from lejagrid.outputs.cautions import doubtful_limits
from lejagrid.outputs.output import Output
from lejagrid.outputs.outputs import Outputs
from lejagrid.report.notation import exact, input_value
from lejagrid.runner.executors.calls import Call
from lejagrid.runner.observations import Observations
from lejagrid.runner.places import Located, Place
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import Study
from lejagrid.study.storage import Storage
from lejagrid.study.workers import executor_for

Read: TypeAlias = tuple[dict[str, Reading], Values]  # each output as it was read, and all as stored

_MOVED_TO = 0.9  # the quantile to which each input is moved
_THREE_SIGMA = np.array([0.00135, 0.99865])
_NAMED = 4  # outputs that an input changes


def check(study: Study, each_input: bool = False, out: Path | None = None) -> str:
    """Return the report of a run at the nominal point, of which nothing is kept."""
    point = nominal_point(study)
    with scratch_model(study, out) as model, reader(study, model) as read:
        readings, values = read(model, point)
        layout = model.layout_for(readings)
        outputs = study.declared.outputs(layout, values[None])
        for fault in outputs.faults:
            raise ValueError(fault.reason)
        again = partial(read, replace(model, layout=layout))
        effects = list(_effects(study, again, outputs, point, values)) if each_input else []
    findings = {name: reading.finding() for name, reading in readings.items()}
    findings |= _derived(outputs, values)
    lines = [*_ranges(study), f"At {describe_point(study, point)}:"]
    lines.append(format_findings(study, findings))
    if outputs.limited:
        real = {name: outputs.real(values[None], [name])[0] for name in outputs.limited}
        lines += ["The specs:", *(f"  {_margin(outputs[name], real[name])}" for name in real)]
    cautions = doubtful_limits(outputs, values[None])
    cautions += Storage(study, layout, Observations.none()).cautions(values[None])
    return "\n".join(lines + effects + [f"warning: {text}" for text in cautions])


def nominal_point(study: Study) -> Floats:
    """Return each input's median, which is its `nominal` if it has one."""
    point = []
    for marginal in study.inputs.values():
        median = float(marginal.quantile(np.array([0.5]))[0])
        is_exact = isinstance(marginal.density, Discrete) or marginal.lower == marginal.upper
        point.append(median if is_exact else float(f"{median:.13g}"))
    return np.array(point)


def _ranges(study: Study) -> list[str]:
    """Show how far the inputs vary, where a tolerance that lacks its % stands out."""
    ranges = []
    for name, marginal in study.inputs.items():
        if marginal.lower < marginal.upper and not (marginal.words or marginal.is_condition):
            bounds, tails = [marginal.lower, marginal.upper], marginal.quantile(_THREE_SIGMA)
            ends = np.where(np.isfinite(bounds), bounds, tails)
            ranges.append(f"{name} {' to '.join(map(input_value, ends))}")
    return [f"The ranges, to 3σ if unbounded: {', '.join(ranges)}"] * bool(ranges)


def describe_point(study: Study, point: Floats) -> str:
    cells = study.spelling.cells(list(study.inputs), point.tolist())
    return ", ".join(f"{name}={cell}" for name, cell in zip(study.inputs, cells, strict=True))


@contextmanager
def scratch_model(study: Study, out: Path | None = None) -> Iterator[Attempts]:
    """Yield the model, with a new folder in `out`. Only a failure leaves that behind."""
    if study.simulator is None:
        raise ValueError(f"{study.path} has no model to run")
    if out is not None:
        out.mkdir(parents=True, exist_ok=True)
    elif study.cluster:  # the nodes do not see this machine's temporary folder
        out = study.folder
    logs = Path(tempfile.mkdtemp(prefix="lejagrid-check-", dir=out)).resolve()
    try:
        with chdir(os.curdir):  # a Python model runs in the study's folder
            yield Attempts(
                study.simulator, study.sources, study.retries, logs, conditions=study.conditions
            )
    except ModelError as error:
        raise ValueError(str(error)) from None
    except BaseException:
        shutil.rmtree(logs, ignore_errors=True)
        raise
    shutil.rmtree(logs, ignore_errors=True)


@contextmanager
def reader(study: Study, model: Attempts) -> Iterator[Callable[[Attempts, Floats], Read]]:
    """Yield `Attempts.read`: here, or as a job, since a login node is no place for a solver."""
    if not study.cluster:
        yield Attempts.read
        return
    with executor_for(study, model, jobs=1) as executor:
        yield lambda own, point: executor.submit(Call(own.read), point).result()


def format_findings(study: Study, findings: Mapping[str, Located], brief: bool = False) -> str:
    """If `brief`, quote only the line that holds the number."""
    units, lines = {output.name: output.unit for output in study.declared.named}, []
    for name, (value, place) in findings.items():
        unit = unit_to_show(place.unit, units[name])
        label = f"{name} ({unit})" if unit else name
        lines.append(f"  {label} = {value}    from {place.where}")
        lines += [f"    | {quote}" for quote in place.quotes[-1 if brief else 0 :]]
    return "\n".join(lines)


def _derived(outputs: Outputs, values: Values) -> dict[str, Located]:
    named, findings = outputs.named(values[None], outputs.derived), {}
    for output in outputs:
        if output.function:
            place = Place("derived", output.function.description)
            findings[output.name] = Reading(named[output.name].ravel(), place=place).finding()
    return findings


def _margin(output: Output, values: Floats) -> str:
    """Say by how much its (size,) values keep or break the limit that is worst for them."""
    assert output.limits is not None
    margins = np.array([values - output.limits[0], output.limits[1] - values])
    side, k = np.unravel_index(margins.argmin(), margins.shape)
    margin, limit = margins[side, k], output.limits[side, k]
    text = (
        f"{output.name} {'meets' if margin >= 0 else 'BREAKS'} its {('lower', 'upper')[side]} "
        f"limit of {exact(limit, output.unit)} by {exact(abs(margin), output.unit, digits=4)}"
    )
    if output.axis is not None:
        return (
            f"{text}, where {output.axis_name or 'its axis'} is {exact(output.axis[k], digits=6)}"
        )
    return text + f", at {output.labels[k]}" * (output.size > 1)


def _effects(
    study: Study, read: Callable[[Floats], Read], outputs: Outputs, nominal: Floats, values: Values
) -> Iterator[str]:
    """Move each input alone. All these runs have the same seed."""
    if not np.array_equal(read(nominal)[1], values):
        yield "A second run gave other values, so the effect of an input cannot be told."
        return
    yield "With one input moved:"
    idle = []
    for k, (name, marginal) in enumerate(study.inputs.items()):
        point = nominal.copy()
        point[k] = _moved(marginal, nominal[k])
        if point[k] == nominal[k]:
            continue
        (cell,) = study.spelling.cells([name], [float(point[k])])
        try:
            effect = _changes(outputs, values, read(point)[1])
        except SetupError:
            raise
        except ModelError as error:
            effect = f"the run FAILS: {error}"
        idle += [name] * (not effect)
        yield f"  {name}={cell}: {effect or 'no change'}"
    if idle:
        yield f"These inputs change nothing in the digits that the solver gives: {', '.join(idle)}"


def _moved(marginal: Marginal, nominal: float) -> float:
    if isinstance(marginal.density, Discrete):
        others = marginal.quantile(np.array([_MOVED_TO, 1 - _MOVED_TO, 1 - 1e-9, 1e-9]))
        return next((float(value) for value in others if value != nominal), nominal)
    if marginal.lower == marginal.upper:
        return nominal
    step = float(marginal.quantile(np.array([_MOVED_TO]))[0]) - nominal
    return float(f"{nominal + float(f'{step:.3g}'):.13g}")


def _changes(outputs: Outputs, before: Values, after: Values) -> str:
    changes = []
    for name, own in outputs.named(np.array([before, after]), outputs.derived).items():
        step = np.ravel(own[1] - own[0])
        if step.any() and len(step) == 1 and np.isrealobj(step):
            changes.append(f"{name} {step[0]:+.3g}")
        elif step.any():
            changes.append(f"{name} by up to {np.abs(step).max():.3g}")
    more = len(changes) - _NAMED
    return ", ".join(changes[:_NAMED]) + f" and {more} more" * (more > 0)
