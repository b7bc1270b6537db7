"""A sized gearbox as a file for people to read: one table a part, under a note of its origin."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from importlib import metadata
from typing import Any

import tomlkit

from geardesign.sizing.brief_file import brief_to_toml
from geardesign.sizing.results import Design, Sizing
from geartrain.gearbox_file import gearbox_to_dict
from geartrain.report.cells import printable

_WIDTH = 98
_ONE_TABLE_EACH = (
    "shafts",
    "gears",
    "meshes",
    "bearings",
    "synchronisers",
    "sources",
    "motors",
    "chains",
)


def design_toml(sizing: Sizing, design: Design) -> str:
    """The text of the design's gearbox file."""
    keys = gearbox_to_dict(design.gearbox)
    tables = {key: one for key, one in keys.items() if isinstance(one, dict) or key == "duty"}
    top = {key: one for key, one in keys.items() if key not in tables}
    blocks = ["\n".join([*_head(sizing, design), *_lines(top)])]
    for key, table in tables.items():
        if key == "duty":
            parts = [("[[duty]]", step) for step in table]
        elif key in _ONE_TABLE_EACH:
            parts = [(f"[{key}.{_key(name)}]", part) for name, part in table.items()]
        else:
            parts = [(f"[{key}]", table)] if table else []
        blocks += ["\n".join([heading, *_lines(part)]) for heading, part in parts]
    return "\n\n".join(blocks) + "\n"


def _head(sizing: Sizing, design: Design) -> Iterator[str]:
    version = metadata.version("quietgear")
    yield from _comment(
        f"Design {design.name}, sized by Quietgear {version}. It passed the release check as "
        "written: check it again after any change. The brief was:"
    )
    brief = brief_to_toml(sizing.brief).split("\n")
    yield from (f"#     {printable(line)}" for line in brief if line)
    for title, sentences in (("Assumed:", sizing.assumed), ("Chosen:", design.notes)):
        if sentences:
            yield f"# {title}"
        for sentence in sentences:
            yield from _comment(f"- {sentence}", indent="  ")


def _comment(text: str, *, indent: str = "") -> list[str]:
    lines = textwrap.wrap(printable(text), _WIDTH, subsequent_indent=indent)
    return [f"# {line}" for line in lines]


def _lines(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from (f"{_key(key)} = [", *(f"    {_value(one)}," for one in value), "]")
        else:
            yield f"{_key(key)} = {_value(value)}"


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_lines(value)) + " }" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if whole else value).as_string()
