"""What is stored of a production run. No verdict is, so limits can change without new work.

These fields are the stored format: a change to them, or to their meaning, raises `FORMAT`.
"""

from __future__ import annotations

from dataclasses import dataclass

FORMAT = 1
# Hints are kept from this confidence up, to learn what good units show.
FAINT = 0.01


@dataclass(frozen=True, slots=True)
class Level:
    """A mesh's tones, or one `order` of a shaft. If not `heard`, it is at most this loud."""

    component: str
    order: int
    level_db: float
    heard: bool
    rivals: tuple[str, ...] = ()

    @property
    def line(self) -> tuple[str, int]:
        return self.component, self.order


@dataclass(frozen=True, slots=True)
class Take:
    """One channel of one recording. Meshes are in `weighted_unit`, shafts in `level_unit`."""

    file: str
    selection: str
    channel: str
    input_rpm: float
    level_unit: str
    weighted_unit: str
    levels: tuple[Level, ...]
    poor_fit: bool = False


@dataclass(frozen=True, slots=True)
class Defect:
    """A finding of the diagnosis, or a hint if its `confidence` is under 0.5."""

    component: str
    fault: str
    confidence: float
    rivals: tuple[str, ...] = ()
    evidence: str = ""


@dataclass(frozen=True, slots=True)
class Measurement:
    """One unit. `problems` tell of the recordings that could not be used."""

    takes: tuple[Take, ...] = ()
    defects: tuple[Defect, ...] = ()
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Entry:
    """A unit's place in the run. `key` is a digest of all that its measurement depends on."""

    name: str
    files: tuple[str, ...]
    row: int | None
    baseline: bool
    key: str


@dataclass(frozen=True)
class Plan:
    """The units of the latest run in their order, and the fixed limit of each mesh."""

    gearbox: str
    entries: tuple[Entry, ...]
    fixed_db: dict[str, float]
    margin_db: float
    warnings: tuple[str, ...] = ()
