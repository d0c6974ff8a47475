"""The tables of specs and of outputs, for the terminal, the page and a notebook alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lejagrid.report import rates, wording
from lejagrid.report.notation import Printed


class Cell(NamedTuple):
    text: str = ""
    small: str = ""  # an interval, or a remark
    is_bad: bool = False


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Cell]]

    @classmethod
    def of(cls, rows: Sequence[dict[str, Cell | Printed | str]]) -> "Table":
        """Take each row's cells by their columns, and leave out the columns that are empty."""
        cells = [
            {key: Cell(own) if isinstance(own, str) else Cell(*own) for key, own in row.items()}
            for row in rows
        ]
        keys = dict.fromkeys(key for row in sorted(cells, key=len, reverse=True) for key in row)
        header = [key for key in keys if any(row.get(key, Cell()).text for row in cells)]
        return cls(header, [[row.get(key, Cell()) for key in header] for row in cells])


def of_specs(summary: dict[str, Any], names: Sequence[str]) -> Table:
    """With operating conditions, it is a datasheet."""
    entries = {name: summary["outputs"][name] for name in names}
    judged = [entry for entry in entries.values() if "yield" in entry]
    with_yields = not all(map(rates.is_rare, judged))
    return Table.of([_spec(name, entry, with_yields) for name, entry in entries.items()])


def _spec(name: str, entry: dict[str, Any], with_yield: bool) -> dict[str, Cell | Printed | str]:
    row: dict[str, Cell | Printed | str] = {"Spec": label(name, entry)}
    if "yield" in entry:
        row["Out of spec"] = Cell(*rates.out_of_spec(entry), is_bad=rates.fails(entry))
        row["Yield"] = _short_yield(entry) if with_yield else ""
    row["Limit"] = wording.limit(entry)
    if "minimum" in entry:
        row["Minimum"] = wording.extreme(entry, "minimum")
        row["Typical"] = wording.estimate(entry, "typical")
        row["Maximum"] = wording.extreme(entry, "maximum")
    elif not wording.is_complex(entry):
        row["Mean"] = wording.estimate(entry, "mean")
    row |= {"Margin": wording.margin(entry), "Cpk": wording.cpk(entry)}
    return row | {"Worst condition": wording.setting(entry.get("worst_condition", {}))}


def _short_yield(entry: dict[str, Any]) -> str:
    """The rate beside it has the interval, and the digits of a small one."""
    return "> 99.9%" if rates.fails(entry) and rates.is_rare(entry) else rates.yield_of(entry).value


def label(name: str, entry: dict[str, Any]) -> str:
    """Name what the limits and the pictures are of, which is a complex output's magnitude."""
    return f"|{name}|" if wording.is_complex(entry) else name


def of_outputs(summary: dict[str, Any], names: Sequence[str]) -> Table:
    rows: list[dict[str, Cell | Printed | str]] = []
    is_validated = wording.is_validated(summary)
    for name in names:
        entry = summary["outputs"][name]
        size = f"{len(entry['std']):,} values" if isinstance(entry["std"], list) else ""
        is_open = not entry["converged"]
        error = Cell(wording.error(entry), "not converged" * is_open, is_open)
        rows.append(
            {
                "Output": Cell(name, size),
                **_statistics(entry),
                "Measured error": error if is_validated else "",
                "Leading inputs": wording.leading(entry, summary["groups"]),
            }
        )
    return Table.of(rows)


def of_quantiles(entry: dict[str, Any]) -> Table:
    intervals = entry["intervals"]["quantiles"]
    return Table.of(
        [
            {"Quantile": f"{float(p):.0%}", "Value": wording.value_of(entry, value, intervals[p])}
            for p, value in entry["quantiles"].items()
        ]
    )


def of_resonances(summary: dict[str, Any], name: str) -> Table:
    rows: list[dict[str, Cell | Printed | str]] = []
    for k, resonance in enumerate(summary["outputs"][name]["resonances"], start=1):
        for key, word in (("frequency", "frequency"), ("q", "Q")):
            entry = resonance[key]
            rows.append(
                {
                    "Resonance": f"{k}: {word}",
                    **_statistics(entry),
                    "Measured error": wording.error(entry),
                    "Leading inputs": wording.leading(entry, summary["groups"]),
                }
            )
    return Table.of(rows)


def _statistics(entry: dict[str, Any]) -> dict[str, Printed]:
    mean, std = wording.estimate(entry, "mean"), wording.estimate(entry, "std")
    return {"Mean": mean, "Std. deviation": std}
