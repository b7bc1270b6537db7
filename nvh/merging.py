"""Putting together what the stretches of one recording showed."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nvh.dsp.arrays import decibels
from nvh.results import Curve, RecordingResult

_SPEED_POINTS = 4000
_MOST_NOTES = 8

Span = tuple[float, float]


def whole_recording(parts: Sequence[tuple[Span, RecordingResult]]) -> RecordingResult:
    """One channel's result. Levels and speed are means over its stretches; the spectrum and the
    tones are those of the middle one."""
    if len(parts) == 1:
        return parts[0][1]
    usable = [(span, result) for span, result in parts if result.status != "unusable"]
    if not usable:
        return parts[0][1]
    seconds = [stop_s - start_s for (start_s, stop_s), _ in usable]
    results = [result for _, result in usable]
    input_rpm = statistics.fmean([result.input_rpm or 0 for result in results], seconds)
    speed = _joined_speed(usable)
    levels_db = {
        part: decibels(
            statistics.fmean(
                [10 ** (r.levels_db.get(part, -np.inf) / 10) for r in results], seconds
            )
        )
        for part in dict.fromkeys(part for result in results for part in result.levels_db)
    }
    return replace(
        results[len(results) // 2],
        status="analysed" if any(r.status == "analysed" for r in results) else "corrected",
        poor_fit=all(result.poor_fit for result in results),
        input_rpm=input_rpm,
        drift_percent=100 * float(np.nanmax(speed.y) - np.nanmin(speed.y)) / input_rpm,
        stretches=len(usable),
        levels_db=levels_db,
        not_observable=max((result.not_observable for result in results), key=len),
        notes=_joined_notes(parts),
        speed=speed,
    )


def _joined_speed(usable: Sequence[tuple[Span, RecordingResult]]) -> Curve:
    time_s, step_s = np.linspace(0, usable[-1][0][1], _SPEED_POINTS, retstep=True)
    speed_rpm = np.full(len(time_s), np.nan)
    for (start_s, stop_s), result in usable:
        if curve := result.speed:
            inside = (time_s >= start_s) & (time_s <= stop_s)
            own_s = start_s + curve.x_step * np.arange(len(curve.y))
            speed_rpm[inside] = np.interp(time_s[inside], own_s, curve.y)
    return Curve("Time (s)", "Input speed (rpm)", 0.0, float(step_s), speed_rpm)


def _joined_notes(parts: Sequence[tuple[Span, RecordingResult]]) -> tuple[str, ...]:
    """What every stretch says is said once, and the rest with its times."""
    spans: dict[str, list[Span]] = {}
    for span, result in parts:
        for note in result.notes:
            spans.setdefault(note, []).append(span)
    notes = [
        note if len(at) == len(parts) else f"within {at[0][0]:.0f} to {at[-1][1]:.0f} s, {note}"
        for note, at in spans.items()
    ]
    more = len(notes) - _MOST_NOTES
    return (*notes[:_MOST_NOTES], *([f"{more} more remarks are left out"] if more > 0 else []))
