"""Read YAML with every scalar left as text, for a schema to give it a type.

YAML's own guesses would make text of 1e-9, a truth value of an input named "on", and 8 of 010.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from lejagrid.formats.text import parse_number, read_text
from lejagrid.limits import MAX_DOCUMENT_BYTES, MAX_DOCUMENT_DEPTH, MAX_DOCUMENT_VALUES

_TAG = "tag:yaml.org,2002:"


class _Quoted(str):
    """Text that was written in quotes, and so is no number or truth value."""


def typed(value: Any) -> Any:
    """Give a part of a document that no schema describes the types that JSON would."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, str) or isinstance(value, _Quoted):
        return None if value is None else str(value)
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    with suppress(ValueError):
        return int(value) if value.lstrip("+-").isdigit() else parse_number(value)[0]
    return value


def read_yaml(path: Path) -> Any:
    """Return a document as dicts, lists, strings and None."""
    return parse_yaml(read_text(path, MAX_DOCUMENT_BYTES), path)


def parse_yaml(text: str, source: object) -> Any:
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        _check_size(text)
        node = yaml.compose(text, yaml.SafeLoader)
        return None if node is None else _build(node, 0)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise ValueError(f"{source}{line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{source}: {error}") from None


def format_yaml(document: Any) -> str:
    """Return text that `parse_yaml` reads as this document."""
    return str(yaml.serialize(_node(document, 0), allow_unicode=True, width=200))


def _node(value: Any, depth: int) -> yaml.Node:
    """A number's text gets no quotes, and any that the user wrote stay. An entry takes one line."""
    if isinstance(value, dict):
        pairs = [(_node(key, 0), _node(item, depth + 1)) for key, item in value.items()]
        return yaml.MappingNode(_TAG + "map", pairs, flow_style=depth > 1)
    if isinstance(value, list):
        items = [_node(item, depth + 1) for item in value]
        return yaml.SequenceNode(_TAG + "seq", items, flow_style=True)
    if isinstance(value, _Quoted):
        return yaml.ScalarNode(_TAG + "str", str(value), style='"')
    text = "null" if value is None else value
    tag = yaml.resolver.Resolver().resolve(yaml.ScalarNode, text, (True, False))
    return yaml.ScalarNode(tag, text)


def _check_size(text: str) -> None:
    """Count the values with every alias expanded, without expanding any."""
    count, sizes = 0, dict[str, int]()
    open_collections: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_collections.pop()
            sizes[anchor or ""] = count - before
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in open_collections):
                raise ValueError(f"the alias *{event.anchor} refers to itself")
            count += sizes.get(event.anchor or "", 0)
        count += isinstance(event, yaml.NodeEvent)
        _check_depth(len(open_collections))
        if count > MAX_DOCUMENT_VALUES:
            raise ValueError(
                f"with its aliases expanded it has more than the limit of {MAX_DOCUMENT_VALUES:,} "
                "values"
            )


def _check_depth(depth: int) -> None:
    if depth > MAX_DOCUMENT_DEPTH:
        raise ValueError(f"it is nested deeper than the limit of {MAX_DOCUMENT_DEPTH} levels")


def _build(node: yaml.Node, depth: int) -> Any:
    _check_depth(depth)
    if isinstance(node, yaml.ScalarNode):
        text = _Quoted(node.value) if node.style else node.value
        return None if node.tag.endswith(":null") else text
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, depth + 1) for item in node.value]
    assert isinstance(node, yaml.MappingNode)
    own: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key, value in node.value:
        line, built = key.start_mark.line + 1, _build(value, depth + 1)
        if not isinstance(key, yaml.ScalarNode):
            raise ValueError(f"line {line}: a key must be plain text")
        if node.flow_style and built is None and re.fullmatch(r"[A-Za-z_]+:\S+", key.value):
            raise ValueError(f"line {line}: put a space after the colon in {key.value!r}")
        if key.value in own:
            raise ValueError(f"line {line}: the key {key.value!r} appears twice")
        if key.value != "<<":
            own[key.value] = built
            continue
        for source in built if isinstance(built, list) else [built]:
            if not isinstance(source, dict):
                raise ValueError(f"line {line}: << can merge only mappings")
            merged = source | merged
    return merged | own
