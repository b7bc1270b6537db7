"""What a campaign could not look for, so that silence is not taken for health."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geartrain.bearings.interior import bearing_interior
from geartrain.gearbox import Gearbox
from nvh.defects.indication import Indication
from nvh.defects.readings import Readings

NEEDS_BASELINE = (
    "Unbalance and misalignment can be found only against a baseline, and whine only "
    "against a baseline or a limit."
)


def not_checked(
    gearbox: Gearbox,
    runs: Sequence[Readings],
    indications: Sequence[Sequence[Indication]],
    *,
    has_baseline: bool,
) -> Iterator[str]:
    """One sentence for each gap."""
    tested = {(one.component, one.fault) for run in indications for one in run}
    loaded = {name for run in runs for name, mesh in run.heard.motion.meshes.items() if mesh.loaded}
    if idle := [f"meshes.{name}" for name in gearbox.meshes if name not in loaded]:
        yield f"Not engaged in any recording: {', '.join(idle)}."
    running = dict.fromkeys(
        gear
        for name, mesh in gearbox.meshes.items()
        for gear in mesh.gears
        if name in loaded and gearbox.gears[gear].teeth
    )
    for fault in ("eccentricity", "tooth_damage"):
        if missed := [f"gears.{g}" for g in running if (f"gears.{g}", fault) not in tested]:
            yield (
                f"Not checked for {fault.replace('_', ' ')}, because the recordings are too short "
                f"for their speed or other lines cover theirs: {', '.join(missed)}."
            )
    unknown = [name for name in gearbox.bearings if bearing_interior(gearbox, name) is None]
    if unknown:
        listed = ", ".join(f"bearings.{name}" for name in unknown)
        yield f"Not checked, for want of a designation or geometry: {listed}."
    elif not gearbox.bearings:
        yield "Bearings were not checked, because the gearbox file lists none."
    slow = [
        f"bearings.{name}"
        for name in gearbox.bearings
        if name not in unknown and (f"bearings.{name}", "outer_race") not in tested
    ]
    if slow:
        yield f"Not checked, as they stand still or turn too slowly or fast: {', '.join(slow)}."
    turning = {name for run in runs for name, turns in run.heard.motion.shafts.items() if turns}
    for fault in ("unbalance", "misalignment") if has_baseline else ():
        if missed := sorted(f"shafts.{n}" for n in turning if (f"shafts.{n}", fault) not in tested):
            yield f"Not checked for {fault}, as other tones cover the line: {', '.join(missed)}."
    if not has_baseline:
        yield NEEDS_BASELINE
