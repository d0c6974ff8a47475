"""What a design is to achieve."""

from dataclasses import dataclass
from typing import Any, Self

from lejagrid.errors import naming
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.text import suggestion
from lejagrid.outputs.outputs import Outputs

PRICE = "price"
_SMALLEST_RATE = 1e-7  # that verification runs can show


@dataclass(frozen=True)
class Aim:
    """With neither an `output` nor the price to improve, it is the highest yield."""

    min_yield: float | None = None
    output: str | None = None  # whose mean counts, at its worst condition
    maximizes: bool = False
    is_price: bool = False

    @classmethod
    def of(cls, minimize: Any, maximize: Any, min_yield: Any, has_prices: bool) -> Self:
        if minimize is not None and maximize is not None:
            raise ValueError("give either minimize or maximize, and limit the other by a spec")
        name = maximize if minimize is None else minimize
        with naming("min_yield"):
            least = None if min_yield is None else _as_yield(min_yield)
        if name is None:
            return cls(least)
        if not isinstance(name, str):
            raise TypeError(f"minimize and maximize take an output's name, not {name!r:.60}")
        if name == "yield" and least is None:
            raise ValueError("for the highest yield, give neither minimize nor maximize")
        if least is None:
            raise ValueError(
                f"say which yield is required while {name} is improved, such as min_yield: 99%"
            )
        if minimize == PRICE and has_prices:
            return cls(least, is_price=True)
        return cls(least, name, maximizes=maximize is not None)

    @property
    def has_objective(self) -> bool:
        return self.is_price or self.output is not None

    @property
    def sign(self) -> int:
        """The factor that makes the objective a cost."""
        return -1 if self.maximizes else 1

    def __str__(self) -> str:
        required = f"a yield of at least {100 * (self.min_yield or 0):.8g}%"
        if not self.has_objective:
            return "the highest yield" + f", and {required}" * (self.min_yield is not None)
        subject = "price" if self.is_price else f"mean of {self.output}"
        return f"the {'highest' if self.maximizes else 'lowest'} {subject} at {required}"

    def check_name(self, names: list[str]) -> None:
        if self.output is None or self.output in names:
            return
        hint = suggestion(self.output, names) or f"; the outputs are {', '.join(names):.200}"
        if self.output == PRICE and not self.maximizes:
            hint = ", and no input has prices"
        raise ValueError(f"{self._key}: {self.output!r} is not an output{hint}")

    def check(self, outputs: Outputs) -> None:
        """Raise ValueError unless the limits and the objective suit these outputs."""
        for fault in outputs.faults:
            if fault.has_spec or fault.name == self.output:
                raise ValueError(fault.reason)
        self.check_name([output.name for output in outputs])
        if self.output is not None and (size := outputs[self.output].size) > 1:
            raise ValueError(
                f"{self._key}: {self.output} has {size} values. Derive one number from them, "
                "such as their largest"
            )

    @property
    def _key(self) -> str:
        return "maximize" if self.maximizes else "minimize"


def _as_yield(given: Any) -> float:
    text = given.strip() if isinstance(given, str) else ""
    value = round(parse_quantity(text[:-1]) / 100, 14) if text.endswith("%") else None
    value = parse_quantity(given) if value is None else value
    if 1 - _SMALLEST_RATE < value <= 1:
        raise ValueError(f"no runs can show a yield of {given}; ask for at most 99.99999%")
    if not 0 < value < 1:
        raise ValueError(f"{given} is not a yield; write it as 99% or as 0.99")
    return value
