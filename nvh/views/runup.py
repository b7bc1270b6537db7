"""A run-up as a report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from geartrain.report import Block, Chart, Column, Report, Section, Table, Text
from geartrain.wording import counted, listed
from nvh.runup.analysis import FixedTone, OrderCut, RunUp
from nvh.runup.other_lines import OtherLine
from nvh.runup.resonances import Resonance
from nvh.views import runup_charts as charts

_SOURCES = {"tacho": "the tacho", "speed": "the speed channel", "sound": "the sound alone"}
_LISTED = 12
_WORTH_A_WORD_S = 0.2


def runup_report(runup: RunUp) -> Report:
    sections = [Section("Speed", list(_speed_blocks(runup)))]
    if runup.waterfall and runup.order_map:
        waterfall = Chart(
            "Waterfall",
            partial(charts.waterfall_figure, runup, runup.waterfall),
            "Orders slant; resonances (▼) and hum stand upright.",
        )
        order_map = Chart(
            "Order map",
            partial(charts.order_figure, runup, runup.order_map),
            "Orders stand upright; resonances, hum and an inverter's sidebands curve.",
        )
        sections = [
            Section("Orders", [waterfall, *_order_blocks(runup), order_map]),
            *_other_sections(runup),
            Section("Fixed frequencies", list(_fixed_blocks(runup))),
            *sections,
            Section("Levels against speed", [_levels_table(runup)], detail=True),
        ]
    warnings = [f"{runup.file}: {warning}" for warning in runup.warnings]
    return Report(f"Run-up: {runup.file}", _headline(runup), sections, warnings, _data(runup))


def _headline(runup: RunUp) -> str:
    speed = runup.speed
    source = _SOURCES[speed.source]
    if not speed.locked.any():
        check = "rpm_range and the tooth counts" if speed.source == "sound" else "that channel"
        return f"The speed could not be followed from {source}. Did the gearbox run? Check {check}."
    followed = (
        f"The speed was followed from {source}, between {np.nanmin(speed.input_rpm):.0f} and "
        f"{np.nanmax(speed.input_rpm):.0f} rpm"
    )
    lost = [one for one in speed.lost_stretches_s if one[1] - one[0] >= _WORTH_A_WORD_S]
    if len(lost) > 3:
        followed += f", and lost {len(lost)} times"
    elif lost:
        followed += ", and lost from " + listed([f"{a:.1f} to {b:.1f} s" for a, b in lost])
    own = next((cut for cut in runup.cuts if not cut.foreign), None)
    other_db, other = max(_other_tones(runup), default=(-np.inf, ""))
    if own is None:
        return f"{other} No order of this gearbox stands out of the noise. {followed}.".lstrip()
    if other_db > own.peak_db:
        return f"{other} The gearbox's loudest order is {_cut_words(runup, own)}. {followed}."
    return f"The loudest order is {_cut_words(runup, own)}. {followed}."


def _cut_words(runup: RunUp, cut: OrderCut) -> str:
    hz = cut.line.order * cut.peak_rpm / 60
    rivals = f" (or {listed(cut.rivals[:3], 'or')})" if cut.rivals else ""
    near = [one.hz for one in runup.resonances if one.confirmed and abs(one.hz / hz - 1) < 0.03]
    where = f", in the resonance at {near[0]:.0f} Hz" if near else f" ({hz:.0f} Hz)"
    return (
        f"{cut.line.order:.4g}, {cut.line.label} of {cut.line.component}{rivals}: it peaks at "
        f"{cut.peak_db:.1f} {runup.level_unit} at {cut.peak_rpm:.0f} rpm{where}"
    )


def _other_tones(runup: RunUp) -> Iterator[tuple[float, str]]:
    """Each tone beside the gearbox's own cuts: its level, and what to say if it is the loudest."""
    unit, foreign = runup.level_unit, "The loudest tone is not the gearbox's"
    for cut in runup.cuts:
        if cut.foreign:
            yield cut.peak_db, f"{foreign}. It is order {_cut_words(runup, cut)}."
    for tone in runup.fixed_tones:
        words = f"{_likely_source(tone)} at {tone.hz:.0f} Hz, {tone.level_db:.1f} {unit}"
        yield tone.level_db, f"{foreign}: {words}."
    for line in runup.offset_lines:
        words = f"{_maker(line)} at {charts.line_name(line)}, {line.peak_db:.1f} {unit}"
        yield line.peak_db, f"{foreign}: {words}."
    for line in runup.unlisted_orders:
        words = (
            f"The loudest tone, {line.peak_db:.1f} {unit} at order {line.order:.4g} "
            f"({line.hz(line.peak_rpm):.0f} Hz at {line.peak_rpm:.0f} rpm), is"
        )
        fit = _maker(line) if line.component else "none of the described parts' main orders"
        yield line.peak_db, f"{words} {fit}."


def _maker(line: OtherLine) -> str:
    if line.switching:
        what = "switching sideband" if line.order else "switching tone"
        return f"a {what} of {line.component}" if line.component else f"an inverter's {what}"
    if not line.component:
        return "not known"
    return f"{'' if line.fixed_hz else 'perhaps '}{line.label} of {line.component}"


def _likely_source(tone: FixedTone) -> str:
    if tone.switching:
        return f"the switching tone of {tone.component or 'an inverter'}"
    return tone.component or ("mains hum" if tone.mains else "another machine")


def _other_sections(runup: RunUp) -> Iterator[Section]:
    lines = sorted((*runup.offset_lines, *runup.unlisted_orders), key=lambda one: -one.peak_db)
    if lines:
        table = Table(
            "Inverter sidebands and other lines",
            [
                *(Column("Line"), Column(f"Peak ({runup.level_unit})", 1)),
                *(Column("At (rpm)", 0), Column("At (Hz)", 0), Column("Likely source")),
            ],
            [
                (
                    charts.line_name(one),
                    one.peak_db,
                    one.peak_rpm,
                    one.hz(one.peak_rpm),
                    _maker(one),
                )
                for one in lines[:_LISTED]
            ],
            "An inverter's sidebands fan out from its switching frequency as the speed rises. "
            "An order is not measured where one crosses it.",
        )
        yield Section("Other tones", [table])


def _speed_blocks(runup: RunUp) -> Iterator[Block]:
    speed = runup.speed
    if speed.locked.any():
        caption = f"From {_SOURCES[speed.source]}. Where it is shaded, the speed is not known."
        yield Chart("Input speed", partial(charts.speed_figure, runup), caption)
    if lost := speed.lost_stretches_s:
        note = "The gearbox stood still, ran outside the range, or could not be followed."
        yield Table(
            "Where the lock is lost", [Column("From (s)", 2), Column("To (s)", 2)], lost, note
        )
    else:
        yield Text("The lock holds throughout.")


def _order_blocks(runup: RunUp) -> Iterator[Block]:
    if not runup.cuts:
        return
    caption = "The loudest orders. A gap is where noise or another tone masks one."
    yield Chart("Order cuts", partial(charts.cuts_figure, runup), caption)
    columns = [
        *(Column("Part"), Column("Line"), Column("Order", 3)),
        *(Column(f"Peak ({runup.level_unit})", 1), Column("At (rpm)", 0), Column("At (Hz)", 0)),
        Column("Or"),
    ]
    rows = [
        (
            *(cut.line.component, cut.line.label, cut.line.order),
            *(cut.peak_db, cut.peak_rpm, cut.line.order * cut.peak_rpm / 60),
            ", ".join(cut.rivals),
        )
        for cut in runup.cuts[:_LISTED]
    ]
    note = "Levels are not weighted. The parts under Or have a line too near to be told apart."
    yield Table("Loudest orders", columns, rows, note)


def _fixed_blocks(runup: RunUp) -> Iterator[Block]:
    if runup.resonances:
        yield Table(
            "Resonances",
            [Column("Hz", 0), Column("Rise (dB)", 0), Column("Evidence"), Column("Excited by")],
            [(one.hz, one.rise_db, _evidence(one), _excited_by(one)) for one in runup.resonances],
            "A resonance may be the gearbox's, the rig's or the room's.",
        )
    else:
        yield Text("No resonance was found.")
    if runup.fixed_tones:
        yield Table(
            "Steady tones, which are not the gearbox's",
            [Column("Hz", 1), Column(f"Level ({runup.level_unit})", 0), Column("Likely source")],
            [
                (tone.hz, tone.level_db, _likely_source(tone))
                for tone in runup.fixed_tones[:_LISTED]
            ],
        )


def _evidence(resonance: Resonance) -> str:
    count = len(resonance.crossings)
    if not resonance.confirmed:
        return "possible: only one order peaks"
    raised = ["the noise"] * resonance.in_noise + [counted(count, "order")] * (count > 0)
    return f"raises {listed(raised)}"


def _excited_by(resonance: Resonance) -> str:
    return "; ".join(
        f"{one.line.name} at {one.input_rpm:.0f} rpm" for one in resonance.crossings[:2]
    )


def _levels_table(runup: RunUp) -> Table:
    cuts = runup.cuts[:_LISTED]
    table = np.column_stack([runup.input_rpm, *(cut.level_db for cut in cuts)])
    return Table(
        f"Order levels ({runup.level_unit})",
        [Column("Input (rpm)", 0), *(Column(cut.line.name, 1) for cut in cuts)],
        np.where(np.isnan(table), None, table).tolist(),  # type: ignore[call-overload]
    )


def _line_data(line: OtherLine) -> dict[str, Any]:
    return {
        "component": line.component,
        "line": line.label,
        "switching": line.switching,
        "fixed_hz": line.fixed_hz,
        "order": line.order,
        "peak_db": line.peak_db,
        "peak_rpm": line.peak_rpm,
        "input_rpm": line.input_rpm.round(2),
        "level_db": line.level_db.round(2),
    }


def _data(runup: RunUp) -> dict[str, Any]:
    speed = runup.speed
    return {
        "file": runup.file,
        "source": speed.source,
        "selection": speed.selection,
        "rival_selections": speed.rivals,
        "locked_share": speed.locked.mean(),
        "lost": [{"from_s": round(a, 3), "to_s": round(b, 3)} for a, b in speed.lost_stretches_s],
        "level_unit": runup.level_unit,
        "orders": [
            {
                "component": cut.line.component,
                "line": cut.line.label,
                "order": cut.line.order,
                "rivals": cut.rivals,
                "foreign": cut.foreign,
                "peak_db": cut.peak_db,
                "peak_rpm": cut.peak_rpm,
                "input_rpm": runup.input_rpm.round(2),
                "level_db": cut.level_db.round(2),
            }
            for cut in runup.cuts
        ],
        "resonances": [
            {
                "hz": one.hz,
                "rise_db": one.rise_db,
                "confirmed": one.confirmed,
                "crossings": [
                    {"component": c.line.component, "order": c.line.order, "input_rpm": c.input_rpm}
                    for c in one.crossings
                ],
            }
            for one in runup.resonances
        ],
        "fixed_tones": [vars(tone) for tone in runup.fixed_tones],
        "offset_lines": [_line_data(line) for line in runup.offset_lines],
        "unlisted_orders": [_line_data(line) for line in runup.unlisted_orders],
        "time_s": speed.time_s.round(3),
        "input_rpm": speed.input_rpm.round(3),
    }
