"""The `lejagrid` command. Each command imports what it needs, so workers start quickly."""

import atexit
import gc
import json
import shlex
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import lejagrid
from lejagrid.errors import LostError, SetupError
from lejagrid.runner import interruption

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from lejagrid.study.definition import Study
    from lejagrid.study.session import Session

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyFile = Annotated[Path, typer.Argument(help="The study's YAML file.")]
Out = Annotated[Path, typer.Option("--out", help="The folder for the store and the results.")]
Jobs = Annotated[int, typer.Option("--jobs", "-j", min=1, help="Local processes.")]
AcceptChanges = Annotated[
    bool,
    typer.Option(
        "--accept-changes", help="Keep the evaluations although the model or an input has changed."
    ),
]
Restart = Annotated[
    bool,
    typer.Option("--restart", help="Move earlier evaluations to a subfolder, and start again."),
]
RetryFailed = Annotated[
    bool, typer.Option("--retry-failed", help="Try the points again that failed and were skipped.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lejagrid {lejagrid.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """The mean, variance, Sobol indices and a surrogate of a slow simulator."""


@app.command()
def init(
    netlist: Annotated[Path, typer.Argument(help="A SPICE netlist.")],
    out: Annotated[Path, typer.Option("--out", help="The file to write.")] = Path("study.yaml"),
) -> None:
    """Write a study file to start from, with a netlist's parts and measurements."""
    from lejagrid.study.starter import write_starter

    for caution in write_starter(netlist, out):
        _say(f"warning: {caution}")
    _say(f"Wrote {out}. Put in your tolerances and specs, and then run:")
    _say(f"  {shlex.join(['lejagrid', 'check', str(out)])}")


@app.command()
def run(
    study: StudyFile,
    out: Out,
    jobs: Jobs = 1,
    accept_changes: AcceptChanges = False,
    restart: Restart = False,
    retry_failed: RetryFailed = False,
    worst_case: Annotated[
        bool, typer.Option("--worst-case", help="Also run the model at the predicted worst cases.")
    ] = False,
) -> None:
    """Run a study, or go on with one that was interrupted or has a larger budget."""
    options = {"accept_changes": accept_changes, "restart": restart, "retry_failed": retry_failed}
    _run(_session(_read(study), out, jobs=jobs, **options), out, jobs, worst_case)


@app.command()
def optimize(
    study: StudyFile,
    out: Out,
    jobs: Jobs = 1,
    accept_changes: AcceptChanges = False,
    restart: Restart = False,
    retry_failed: RetryFailed = False,
) -> None:
    """Search for better nominal values and tolerances, and validate the design that is found."""
    options = {"accept_changes": accept_changes, "restart": restart, "retry_failed": retry_failed}
    _run(_session(_read(study), out, jobs=jobs, optimize=True, **options), out, jobs)


@app.command()
def check(
    study: StudyFile,
    out: Annotated[
        Path | None,
        typer.Option("--out", help="Work in this folder. If it has runs, compare a few of them."),
    ] = None,
    each_input: Annotated[
        bool, typer.Option("--each-input", help="Also move each input once, at a run for each.")
    ] = False,
) -> None:
    """Run the model at the nominal point; show what is read, and each spec's margin."""
    definition = _read(study)
    from lejagrid.study import check, earlier_reader
    from lejagrid.study.results import STORE

    if definition.aim is not None:
        from lejagrid.study.task import task_of

        task_of(definition)
    for caution in definition.cautions:
        _say(f"warning: {caution}")
    if out and (out / STORE).exists() and not each_input:
        print(earlier_reader.compare(definition, out / STORE))
    else:
        _show(check.check(definition, each_input, out))


@app.command()
def ask(
    study: StudyFile,
    out: Out,
    accept_changes: AcceptChanges = False,
    restart: Restart = False,
    retry_failed: RetryFailed = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="For a script: put no ' before a word such as -40C.")
    ] = False,
    optimize: Annotated[
        bool | None,
        typer.Option(help="Ask for the runs of optimize. By default, if the study has that key."),
    ] = None,
) -> None:
    """Print the points wanted next as CSV; only its header once the study is complete."""
    from lejagrid.formats.csv_file import format_csv

    options = {"accept_changes": accept_changes, "restart": restart, "retry_failed": retry_failed}
    definition = _read(study)
    optimize = definition.aim is not None if optimize is None else optimize
    with _session(definition, out, optimize=optimize, **options) as session:
        points = session.wanted()
        if not len(points):
            _announce(session.finish(), out)
        names, spelling = list(session.study.inputs), session.study.spelling
        rows = [spelling.cells(names, point) for point in points.tolist()]
        sys.stdout.write(format_csv(names, rows, for_spreadsheet=not plain))


@app.command()
def tell(
    study: StudyFile,
    results: Annotated[Path, typer.Argument(help="A table of the inputs and the outputs.")],
    out: Out,
    accept_changes: AcceptChanges = False,
) -> None:
    """Store results for the points that were asked for."""
    with _session(_read(study), out, accept_changes=accept_changes, optimize=None) as session:
        told, wanted = session.tell(results), len(session.wanted())
        _say(
            f"{told.new} results stored, {told.repeated} known already; {wanted} points wanted next"
        )
        if not wanted:
            _announce(session.finish(), out)


@app.command(name="what-if")
def what_if(
    study: StudyFile,
    out: Out,
    changes: Annotated[
        list[str] | None,
        typer.Argument(help="Such as C4.tolerance=2%, or 'C4={nominal: 270p, tolerance: 2%}'."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole summary.")] = False,
) -> None:
    """Answer a finished study for other inputs, from its stored runs."""
    from lejagrid.runner.progress import working

    with working("Predicting from the stored runs"):
        definition = _read(study)
        from lejagrid.report.terminal import format_summary
        from lejagrid.study import what_if

        summary = what_if.what_if(definition, out, changes or [], brief=not as_json)
    for warning in summary["warnings"]:
        _say(f"warning: {warning}")
    _show(json.dumps(summary, indent=2) if as_json else format_summary(summary))


@app.command(name="eval")
def evaluate(
    surrogate: Annotated[Path, typer.Argument(help="A result.npz or a surrogate.npz.")],
    points: Annotated[Path, typer.Argument(help="CSV with a column for each input.")],
) -> None:
    """Print a surrogate's values at the given points as CSV."""
    from lejagrid.formats.columns import format_evaluations
    from lejagrid.formats.csv_file import read_columns
    from lejagrid.inputs.marginal import words_of

    loaded = lejagrid.load(surrogate)
    words = (
        words_of(loaded.validated.described.tables) if isinstance(loaded, lejagrid.Result) else {}
    )
    numbers = read_columns(points, loaded.names, words=words).numbers
    text = format_evaluations(loaded.names, loaded.output_names, numbers, loaded(numbers), words)
    sys.stdout.write(text)


def _read(study: Path) -> "Study":
    from lejagrid.study.draft import read_draft

    draft = read_draft(study)  # before the slow imports, so that a typo shows at once
    from lejagrid.study.definition import complete

    return complete(draft)


def _session(study: "Study", out: Path, **options: Any) -> "AbstractContextManager[Session]":
    from lejagrid.study.session import open_session

    for caution in study.cautions:
        _say(f"warning: {caution}")
    return open_session(study, out, **options)


def _run(
    opened: "AbstractContextManager[Session]", out: Path, jobs: int, worst_case: bool = False
) -> None:
    with opened as session:
        if session.study.cluster and jobs > 1:
            _say("warning: --jobs has no effect, as cluster.jobs gives the number of jobs")
        if (jobs := session.jobs) > session.batch:
            _say(f"warning: the batch size is {session.batch}; set batch: {jobs} to use every job")
        try:
            summary = session.run(worst_case)
        except KeyboardInterrupt:
            _say(f"Interrupted. Every finished evaluation is kept in {out}. To go on, run:")
            _say(f"  {shlex.join(['lejagrid', *(w for w in sys.argv[1:] if w != '--restart')])}")
            raise
        _announce(summary, out)


def _announce(summary: dict[str, Any], out: Path) -> None:
    from lejagrid.report.terminal import format_summary
    from lejagrid.study.optimized import STUDY

    for warning in summary["warnings"]:
        _say(f"warning: {warning}")
    if "design" in summary:
        _say(f"The design is in {out / STUDY}")
    _say(f"The report is {out / 'report.html'}\n\n{format_summary(summary)}")


def _show(text: str) -> None:
    """Print an answer for a person, whose terminal may lack σ or µ."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def _say(message: object) -> None:
    print(message, file=sys.stderr)


def main() -> None:
    """Run the command line; a user's mistake ends in a message, not a traceback."""
    warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    interruption.install()
    # SciPy and Numba leave many long-lived objects. The collector would search them again and
    # again while they are imported, and once more at the exit, for a sixth of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app()
    except lejagrid.ModelError as error:
        if isinstance(error, LostError):
            sys.exit(f"error: {error}\nEvery finished evaluation is kept. To go on, run again.")
        advice = "Run again to retry these, with --accept-changes if you fix the model."
        if not isinstance(error.__cause__, SetupError):  # which is never skipped
            advice += " To go on past them, set on_failure: skip."
        sys.exit(f"error: {error}\nThe other evaluations are kept. {advice}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"error: {place}{error.strerror or error}")
    except ValueError as error:
        sys.exit(f"error: {error}")
