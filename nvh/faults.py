"""The registry of faults: whose each one is, the test that finds it, and what else it causes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Test = Literal["envelope", "knock", "sidebands", "level"]


@dataclass(frozen=True)
class FaultKind:
    """`table` is the gearbox file's table of the parts that can have it. `symptoms` are the faults
    that it makes the same shaft seem to have too."""

    table: str
    test: Test
    symptoms: tuple[str, ...] = ()


_LEVELS = ("unbalance", "misalignment", "whine")
FAULTS = {
    "whine": FaultKind("meshes", "level"),
    "eccentricity": FaultKind("gears", "sidebands", _LEVELS),
    "tooth_damage": FaultKind("gears", "knock", ("eccentricity", *_LEVELS)),
    "outer_race": FaultKind("bearings", "envelope", ("cage", "whine")),
    "inner_race": FaultKind("bearings", "envelope", ("cage", "whine")),
    "rolling_element": FaultKind("bearings", "envelope", ("cage", "whine")),
    "cage": FaultKind("bearings", "envelope"),
    "unbalance": FaultKind("shafts", "level"),
    "misalignment": FaultKind("shafts", "level"),
}
FAULTS_OF = {
    table: tuple(name for name, kind in FAULTS.items() if kind.table == table)
    for table in dict.fromkeys(kind.table for kind in FAULTS.values())
}
