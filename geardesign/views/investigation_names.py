"""Parts as they are spoken of, for a reader who has never seen a gearbox file."""

from __future__ import annotations

import re

from geartrain.gearbox import ONLY_SELECTION, Gearbox
from geartrain.wording import capitalised, listed

_NOUNS = {
    "shafts": "shaft",
    "gears": "gear",
    "meshes": "mesh",
    "bearings": "bearing",
    "sources": "source",
    "motors": "motor",
}


def part_name(component: str) -> str:
    """`meshes.7` as it is spoken: mesh 7."""
    kind, _, name = component.partition(".")
    if kind not in _NOUNS or not name:
        return component
    says_what_it_is = re.match(rf"(?i)({_NOUNS[kind]}|stage|pair)\b", name)
    return name if says_what_it_is else f"{_NOUNS[kind]} {name}"


def spoken(text: str, gearbox: Gearbox) -> str:
    """`text` with its parts named as they are spoken. Keys, such as `gears.A.teeth`, stay."""
    if list(gearbox.all_selections()) == [ONLY_SELECTION]:
        text = text.replace(f"In selection {ONLY_SELECTION}, the", "The")
        text = re.sub(f",? in selection {ONLY_SELECTION}", "", text)
    parts = [f"{kind}.{name}" for kind in _NOUNS for name in getattr(gearbox, kind)]
    any_part = "|".join(map(re.escape, sorted(parts, key=len, reverse=True)))

    def said(found: re.Match[str]) -> str:
        opens_sentence = text.endswith(". ", 0, found.start())
        return capitalised(part_name(found[0])) if opens_sentence else part_name(found[0])

    return re.sub(rf"\b(?:{any_part})(?!\.?\w)", said, text)


def in_selection(selection: str) -> str:
    """Nothing for a gearbox that has but the one, unnamed."""
    return "" if selection == ONLY_SELECTION else f" in selection {selection}"


def on_channel(channel: str) -> str:
    return f" on channel {channel}" if channel else ""


def described(component: str, gearbox: Gearbox) -> str:
    """A part, with what a fitter would know it by."""
    kind, _, name = component.partition(".")
    facts = []
    if kind == "meshes":
        teeth = [gearbox.gears[gear].teeth for gear in gearbox.meshes[name].gears]
        facts += [f"{listed(list(map(str, teeth)))} teeth"] if all(teeth) else []
    elif kind in ("gears", "bearings"):
        part = getattr(gearbox, kind)[name]
        facts += [f"{part.teeth} teeth"] if kind == "gears" and part.teeth else []
        facts.append(f"on {part_name(f'shafts.{part.shaft}')}")
    return part_name(component) + (f" ({', '.join(facts)})" if facts else "")
