"""Type a document by its JSON Schema and check it, with errors that name the key."""

import math
import re
from pathlib import Path
from typing import Any, TypeAlias

import jsonschema
import yaml

from lejagrid.formats.text import parse_number, suggestion

Document: TypeAlias = dict[str, Any]
_KINDS = {"object": "a mapping of keys", "array": "a list", "integer": "a whole number"}


def conform(document: Any, schema_file: Path, source: Path) -> Document:
    """Return `document` with its numbers converted and defaults filled in, or raise ValueError."""
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    try:
        typed = _convert(document, schema, ())
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    problems = [_explain(e) for e in jsonschema.Draft202012Validator(schema).iter_errors(typed)]
    if problems:
        raise ValueError(f"{source}: " + "\n  ".join(problems[:10]))
    return typed


def _name(path: Any) -> str:
    return ".".join(map(str, path)) or "the file"


def _convert(value: Any, schema: Document, path: tuple[str | int, ...]) -> Any:
    kind = schema.get("type")
    if isinstance(value, dict) and kind == "object":
        return _convert_mapping(value, schema, path)
    if isinstance(value, list) and "items" in schema:
        return [_convert(item, schema["items"], (*path, k)) for k, item in enumerate(value)]
    if isinstance(value, str) and kind in ("number", "integer"):
        try:
            value = parse_number(re.sub(r"(?<=\d)_(?=\d{3})", "", value))[0]
        except ValueError as error:
            hint = "; write a decimal point, and no thousands separator" * ("," in value)
            raise ValueError(f"{_name(path)}: {error}{hint}") from None
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{_name(path)}: {value} is not a finite number")
    if isinstance(value, float) and kind == "integer" and value.is_integer():
        return int(value)
    if isinstance(value, str) and kind == "boolean":
        return {"true": True, "false": False}.get(value.lower(), value)
    if isinstance(value, str) and "enum" in schema:
        return value.strip().lower() if value.strip().lower() in schema["enum"] else value
    return str(value) if isinstance(value, str) and schema else value


def _convert_mapping(mapping: Document, schema: Document, path: tuple[str | int, ...]) -> Document:
    known, others = schema.get("properties", {}), schema.get("additionalProperties", {})
    result, previous = {}, ""
    for key, value in mapping.items():
        if key not in known and others is False:
            if str(key)[:1].isdigit() and value is None:  # {a: 5,5} reads as a: 5, and a key 5
                raise ValueError(
                    f"{_name((*path, previous))}: {mapping.get(previous)},{key} is not a number; "
                    "write a decimal point, and no thousands separator"
                )
            hint = suggestion(str(key), known) or f"; the keys here are {', '.join(known)}"
            hint = schema.get("x-misplaced", {}).get(key, hint)
            raise ValueError(f"{_name((*path, key))}: unknown key{hint}")
        if value is not None or key not in known:  # an empty value means that the key is not set
            result[key] = _convert(value, known.get(key, others), (*path, key))
        previous = key
    return {key: part["default"] for key, part in known.items() if "default" in part} | result


def _explain(error: jsonschema.ValidationError) -> str:
    message, expected = error.message[:200], error.validator_value
    if error.validator == "enum" and isinstance(expected, list):
        message += suggestion(str(error.instance), expected)
    elif error.validator == "type":
        wanted = _KINDS.get(str(expected), f"a {expected}" if isinstance(expected, str) else "text")
        found = "nothing" if error.instance is None else f"{error.instance!r:.60}"
        message = f"expected {wanted}, but found {found}"
    elif error.validator == "required":
        message = "the key " + message.replace("is a required property", "is missing")
    return f"{_name(error.absolute_path)}: {message}"
