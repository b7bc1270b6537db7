"""The faults that can be planted."""

from __future__ import annotations

import math
from dataclasses import dataclass

from geartrain.bearings.interior import bearing_interior
from geartrain.errors import InputError, suggest
from geartrain.gearbox import Gearbox
from nvh.faults import FAULTS_OF


@dataclass(frozen=True)
class Fault:
    """One fault of one part, such as `Fault("gears.pinion", "eccentricity", 0.4)`.

    `severity` is, for
    - eccentricity: the depth of the amplitude modulation, from 0 to 1;
    - tooth damage and bearing faults: the dB by which the impacts' mean power exceeds the noise,
      in the third of an octave around the resonance that they ring;
    - whine, unbalance and misalignment: the dB by which the mesh tone, the shaft's first order or
      its second order rises.
    """

    component: str
    fault: str
    severity: float

    @property
    def table(self) -> str:
        return self.component.partition(".")[0]

    @property
    def name(self) -> str:
        return self.component.partition(".")[2]

    def matches(self, fault: str, name: str) -> bool:
        return (self.fault, self.name) == (fault, name)


def check_fault(gearbox: Gearbox, fault: Fault) -> None:
    """Refuse a fault that would otherwise give a healthy recording without a word."""

    def refuse(problem: str, remedy: str) -> InputError:
        return InputError(problem, place="fault", remedy=remedy)

    parts = [f"{table}.{name}" for table in FAULTS_OF for name in getattr(gearbox, table)]
    if fault.component not in parts:
        raise refuse(f"there is no part '{fault.component}'", suggest(fault.component, parts))
    if fault.fault not in FAULTS_OF[fault.table]:
        raise refuse(
            f"{fault.component} cannot have the fault '{fault.fault}'",
            suggest(fault.fault, FAULTS_OF[fault.table]),
        )
    if not math.isfinite(fault.severity):
        raise refuse(f"{fault.severity} is not a severity", "Give a number")
    if fault.fault == "eccentricity" and not 0 <= fault.severity <= 1:
        raise refuse(f"{fault.severity:g} is not a modulation depth", "Give one from 0 to 1")
    if fault.table == "gears" and gearbox.gears[fault.name].teeth is None:
        raise refuse(f"{fault.component} has no teeth", "Choose a toothed gear")
    if fault.table == "bearings" and bearing_interior(gearbox, fault.name) is None:
        raise refuse(
            f"the defect rates of {fault.component} are unknown",
            "Give its designation, its geometry or its orders",
        )
