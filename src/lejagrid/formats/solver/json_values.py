"""Find a name in JSON, which is the whole of a text or one of its lines."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple


class JsonValue(NamedTuple):
    path: str  # its keys, joined by dots
    value: str
    start: int  # in the text, for a quotation


def find_in_json(name: str, text: str) -> list[JsonValue]:
    """Return those whose path is the name; failing that, those whose path ends with it."""
    found = []
    for start, end, document in _documents(text):
        for path, value in _leaves(document, ""):
            if f".{path}".casefold().endswith(f".{name}".casefold()):
                key = text.find(json.dumps(path.rpartition(".")[2]), start, end)
                found.append(JsonValue(path, _text(value), max(key, start)))
    return [value for value in found if value.path == name] or found


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _documents(text: str) -> Iterator[tuple[int, int, Any]]:
    decoder, end = json.JSONDecoder(), 0
    for match in re.finditer(r'^\{(?=\s*")', text, re.MULTILINE):
        if match.start() >= end:
            with suppress(ValueError, RecursionError):
                document, end = decoder.raw_decode(text, match.start())
                yield match.start(), end, document


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """A list of numbers is one value. The items of any other are counted from 0."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        yield path.removesuffix("."), value
        return
    for key, item in value.items():
        if key == "value" and isinstance(item, int | float) and isinstance(value.get("unit"), str):
            yield f"{path}{key}", f"{item} {value['unit']}"
        else:
            yield from _leaves(item, f"{path}{key}.")
