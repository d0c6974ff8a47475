"""SPICE's numbers and expressions, as far as its dialects agree on them."""

import ast
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal

_SCALES = {"t": "1e12", "g": "1e9", "meg": "1e6", "k": "1e3", "mil": "25.4e-6", "m": "1e-3"}
_SCALES |= {"u": "1e-6", "µ": "1e-6", "μ": "1e-6", "n": "1e-9", "p": "1e-12", "f": "1e-15"}
_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(rf"([-+]?{_DIGITS})(meg|mil|[tgkmuµμnpf]?)(\w*)", re.IGNORECASE)
_TOKEN = re.compile(rf"({_DIGITS}\w*)|([^\W\d][\w#$]*)(\s*\()?|(\*\*|\S)", re.IGNORECASE)
_PROBE = re.compile(r"\b[vi](db|[mpri])?\s*\([^()]*\)", re.IGNORECASE)  # its arguments are nodes
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"abs": abs, "min": min, "max": max, "ln": math.log}
_FUNCTIONS |= {
    name: getattr(math, name) for name in ("sqrt", "exp", "log10", "sin", "cos", "tan", "atan")
}


class DialectError(ValueError):
    """Simulators read this constant differently."""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def parse_spice_number(text: str) -> float:
    """Return a number such as 10kOhm. M is milli, and letters after the scale mean nothing."""
    match = _NUMBER.fullmatch(text.lower())
    if match is None:
        raise ValueError(f"{text!r:.60} is not a number")
    digits, scale, rest = match.groups()
    # 4k7 is 4000 or 4700, 1a is 1 or 1e-18, and 1x is 1 or 1e6.
    if re.search(r"\d", rest) or (not scale and rest.startswith(("a", "x"))):
        raise DialectError(f"simulators read {text} differently")
    if not math.isfinite(float(digits)):
        raise ValueError(f"{text!r:.60} is too large a number")
    return float(Decimal(repr(float(digits))) * Decimal(_SCALES.get(scale, 1)))


def names_in(expression: str) -> set[str]:
    """Return the parameters that it may refer to, in lower case."""
    tokens = _TOKEN.finditer(_PROBE.sub("0", expression))
    return {token[2].lower() for token in tokens if token[2] and not token[3]}


def evaluate(expression: str, value_of: Callable[[str], float]) -> float:
    """Return its value, given that of each parameter by its name in lower case."""
    source = " ".join(_in_python(token, value_of) for token in _TOKEN.finditer(expression))
    if re.search(r"[-+*/^]\s*[-+]", expression):  # ngspice may carry it past the product
        raise DialectError("simulators differ on a sign that follows an operator")
    try:
        value = _value(ast.parse(source.strip(), mode="eval").body)
    except (SyntaxError, ArithmeticError, TypeError, RecursionError, MemoryError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"cannot compute {' '.join(expression.split()):.60}")
    return value


def _in_python(token: re.Match[str], value_of: Callable[[str], float]) -> str:
    number, name, call, sign = token.groups()
    if number:
        if "mil" in number.lower():  # ngspice takes it as milli here
            raise DialectError(f"simulators read {number} differently in an expression")
        return repr(parse_spice_number(number))
    if call:
        if name.lower() not in _FUNCTIONS:
            raise ValueError(f"it uses {name}(), which may not be a constant")
        return f"{name.lower()}("
    if name:
        return f"({value_of(name.lower())!r})"
    return {"{": "(", "}": ")", "'": "", "^": "**"}.get(sign, sign if sign != "#" else "?")


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(float(value)):
            return value
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(operand))
        case ast.BinOp(left, ast.Pow(), right):
            if (base := _value(left)) < 0 or _has_power(right):
                raise DialectError("simulators evaluate such a power differently")
            return math.pow(base, _value(right))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left), _value(right))
        case ast.Call(ast.Name(name), arguments, []):
            return _FUNCTIONS[name](*map(_value, arguments))
    return math.nan


def _has_power(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Pow) for part in ast.walk(node))
