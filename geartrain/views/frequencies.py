"""The report of one selection's frequencies, and of what to record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from geartrain.doubts import doubts
from geartrain.errors import InputError
from geartrain.frequency_table import Frequencies, frequencies
from geartrain.gearbox import Gearbox
from geartrain.kinematics import LockedTrainError, Motion, solve_selection, solve_usable
from geartrain.report.model import Block, Report, Section, Text
from geartrain.separation import MeasurementPlan, plan_among
from geartrain.views import frequency_tables as tables
from geartrain.views.line_map import line_map_chart
from geartrain.views.schematic import schematic_chart

_MOST_WARNED_SELECTIONS = 5


def frequencies_report(
    gearbox: Gearbox, *, selection: str | None = None, input_rpm: float | None = None
) -> Report:
    """The frequencies of a selection (else the first that runs) at a speed (else the file's).

    Other selections that cannot run are warnings. With none asked for, a locked one is an error.
    """
    if selection is not None:
        solve_selection(gearbox, selection)
    input_rpm = gearbox.nominal_rpm(input_rpm)
    motions, unusable = solve_usable(gearbox)
    locked = [error for error in unusable if isinstance(error, LockedTrainError)]
    if locked and selection is None:
        raise locked[0]
    shown = next(iter(motions)) if selection is None else selection
    result = frequencies(gearbox, selection=shown, input_rpm=input_rpm)
    plan = plan_among(gearbox, motions, input_rpm=input_rpm)
    return Report(
        f"{gearbox.name}: frequencies",
        _headline(gearbox, result, by_default=selection is None),
        _sections(gearbox, result, plan, motions),
        [*_left_out(unusable), *doubts(gearbox)],
        {
            **asdict(result),
            "bearings_without_interior": tables.bearings_without_interior(gearbox, result),
            "plan": asdict(plan),
            "selections": {name: _overview(one, input_rpm) for name, one in motions.items()},
        },
    )


def _headline(gearbox: Gearbox, result: Frequencies, *, by_default: bool) -> str:
    count = len(gearbox.all_selections())
    said = f"In selection {result.selection} at" if count > 1 else "At"
    said += f" {result.input_rpm:g} rpm"
    facts = []
    if gearbox.output not in (None, gearbox.input):
        output = result.shafts[gearbox.output or ""]
        way = " against the input" if output.direction < 0 else ""
        facts.append(f"shafts.{gearbox.output} turns at {_figure(output.rpm)} rpm{way}")
    tones_hz = [mesh.hz for mesh in result.meshes.values() if mesh.loaded and mesh.hz]
    if tones_hz:
        low, high = _figure(min(tones_hz)), _figure(max(tones_hz))
        span = f"at {low}" if low == high else f"from {low} to {high}"
        facts.append(f"the mesh {'tones lie' if len(tones_hz) > 1 else 'tone lies'} {span} Hz")
    facts = facts or [f"shafts.{gearbox.input} turns at {_figure(result.input_rpm / 60)} Hz"]
    said = f"{said}, {' and '.join(facts)}."
    if by_default and count > 1:
        said += f" No selection was named, so this is the first that runs, of {count}."
    return said


def _figure(value: float) -> str:
    return f"{value:.1f}" if value >= 10 else f"{value:.3g}"


def _sections(
    gearbox: Gearbox, result: Frequencies, plan: MeasurementPlan, motions: Mapping[str, Motion]
) -> list[Section]:
    schematic = schematic_chart(gearbox, result.selection, input_rpm=result.input_rpm)
    speeds = [
        ("Shafts", [schematic, *tables.shaft_tables(gearbox, result)]),
        ("Meshes", tables.mesh_tables(gearbox, result)),
        ("Bearings", tables.bearing_blocks(gearbox, result)),
        ("Motors", tables.motor_tables(gearbox, result)),
        ("Other sources", tables.source_tables(result)),
        ("Lines that coincide", [line_map_chart(result), tables.coincidence_block(result)]),
        ("What to record", _plan_blocks(plan, len(motions))),
    ]
    sections = [Section(title, blocks) for title, blocks in speeds if blocks]
    if len(motions) > 1:
        overview = tables.selection_table(gearbox, motions, plan, result.input_rpm)
        sections.append(Section("All selections", [overview], detail=True))
    return [*sections, Section("Every line", [tables.line_table(result)], detail=True)]


def _plan_blocks(plan: MeasurementPlan, usable: int) -> list[Block]:
    count = len(plan.selections)
    if usable == 1:
        said = "There is only one selection to record."
    else:
        said = (
            f"Record {'all' if count == usable else f'{count} of the'} {usable} selections: "
            f"{', '.join(plan.selections)}. "
            f"{'Between them' if count > 1 else 'In it'} every part runs, and every coincidence "
            "that a change of selection can break is broken."
        )
        if count > 1:
            said += " No smaller set does that." if plan.fewest else " A smaller set may exist."
    if not plan.overlaps:
        return [Text(f"{said} No two parts stay on the same line.")]
    return [Text(said), tables.overlap_table(plan)]


def _left_out(unusable: Sequence[InputError]) -> list[str]:
    said = [
        f"{error} This selection is left out of the plan."
        + ("" if isinstance(error, LockedTrainError) else " If it is a neutral, nothing is wrong.")
        for error in unusable[:_MOST_WARNED_SELECTIONS]
    ]
    if more := len(unusable) - len(said):
        said.append(f"Further selections that cannot run and are left out of the plan: {more}.")
    return said


def _overview(motion: Motion, input_rpm: float) -> dict[str, Any]:
    return {
        "shafts": {name: {"rpm": abs(turns) * input_rpm} for name, turns in motion.shafts.items()},
        "meshes": {
            name: {"hz": mesh.order * input_rpm / 60, "loaded": mesh.loaded}
            for name, mesh in motion.meshes.items()
        },
    }
