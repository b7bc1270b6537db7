"""One case: a random unit, its recordings and the truth about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.random_units.gearboxes import as_built, draw_gearbox
from benchmarks.random_units.observable import is_observable
from benchmarks.random_units.takes import Take, baseline_of, draw_takes
from benchmarks.random_units.twins import find_twins
from geartrain import Gearbox
from nvh.recordings.run import Run
from nvh.simulation import Fault, Troubles, draw_machine
from nvh.simulation.faults import FAULTS_OF

SOUND_SHARE = 0.4
BASELINE_SHARE = 0.4
TROUBLE_DEPTH = 0.3
SEVERITY = {
    "eccentricity": (0.25, 0.6),
    **dict.fromkeys(("tooth_damage", *FAULTS_OF["bearings"]), (0.0, 12.0)),
    **dict.fromkeys(("unbalance", "misalignment", "whine"), (10.0, 16.0)),
}
# Among faulty units with a baseline. Without one, these three are never planted.
_NEEDS_BASELINE = {"unbalance": 0.2, "misalignment": 0.2, "whine": 0.2}
_WITHOUT_BASELINE = {
    "eccentricity": 0.24,
    "tooth_damage": 0.24,
    "outer_race": 0.15,
    "inner_race": 0.15,
    "rolling_element": 0.12,
    "cage": 0.1,
}
_PARTS_TRIED = 4


@dataclass(frozen=True)
class Case:
    """`gearbox` and `runs` are all that a diagnosis may see. `takes` tell how each run was made."""

    seed: int
    gearbox: Gearbox
    runs: tuple[Run, ...]
    fault: Fault | None
    twins: tuple[str, ...]
    takes: tuple[Take, ...]

    @property
    def true_rpm(self) -> Mapping[str, float]:
        """The mean input speed, by file."""
        return {take.file: take.true_rpm for take in self.takes}


def make_case(seed: int, *, troubled: bool = False) -> Case:
    """The kind of fault is drawn first, so that rejecting unobservable ones keeps the shares."""
    rng = np.random.default_rng(seed)
    has_baseline = rng.random() < BASELINE_SHARE
    kind = None if rng.random() < SOUND_SHARE else _draw_kind(rng, has_baseline)
    while True:
        gearbox = draw_gearbox(rng)
        machine = draw_machine(gearbox, seed=int(rng.integers(2**31)))
        takes = draw_takes(gearbox, as_built(gearbox, rng), machine, rng)
        fault = _plant(gearbox, takes, kind, rng) if kind else None
        if fault or not kind:
            break
    twins = find_twins(gearbox, takes, fault) if fault else ()
    takes += [baseline_of(take, rng) for take in takes if has_baseline]
    if troubled:
        troubles = Troubles(*rng.uniform(0, TROUBLE_DEPTH, 4), foreign_hz=rng.uniform(20, 200))
        takes = [replace(t, conditions=replace(t.conditions, troubles=troubles)) for t in takes]
    runs = tuple(take.record(None if take.baseline else fault) for take in takes)
    return Case(seed, gearbox, runs, fault, twins, tuple(takes))


def _draw_kind(rng: np.random.Generator, has_baseline: bool) -> str:
    shares = dict(_NEEDS_BASELINE) if has_baseline else {}
    rest = 1 - sum(shares.values())
    shares |= {kind: rest * share for kind, share in _WITHOUT_BASELINE.items()}
    return str(rng.choice(list(shares), p=list(shares.values())))


def _plant(
    gearbox: Gearbox, takes: Sequence[Take], kind: str, rng: np.random.Generator
) -> Fault | None:
    severity = rng.uniform(*SEVERITY[kind])
    for component in rng.permutation(_possible_parts(gearbox, kind))[:_PARTS_TRIED]:
        fault = Fault(str(component), kind, severity)
        if any(is_observable(take, fault) for take in takes):
            return fault
    return None


def _possible_parts(gearbox: Gearbox, kind: str) -> list[str]:
    (table,) = (table for table, kinds in FAULTS_OF.items() if kind in kinds)
    names = {
        "meshes": list(gearbox.meshes),
        "gears": [name for name, gear in gearbox.gears.items() if gear.teeth],
        "bearings": list(gearbox.bearings),
        # A planet has no coupling to misalign, and its unbalance does not sound at its own speed.
        "shafts": [name for name, s in gearbox.shafts.items() if not (s.fixed or s.carrier)],
    }
    return [f"{table}.{name}" for name in names[table]]
