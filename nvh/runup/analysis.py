"""A run-up or coast-down: the orders against speed, and what stays fixed in Hz."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geartrain.errors import InputError
from geartrain.gearbox import Gearbox
from geartrain.kinematics import solve_selection
from nvh.dsp.arrays import Floats, decibels
from nvh.dsp.order_frames import Frames
from nvh.dsp.stationary_tones import StationaryTone, stationary_tones
from nvh.recordings.quality import signal_problems
from nvh.recordings.run import Run
from nvh.recordings.units import level_reference
from nvh.runup.lines import OrderLine, order_lines
from nvh.runup.maps import Gathered, frame_length_s, gather
from nvh.runup.resonances import LEAST_SPAN, Resonance, find_resonances
from nvh.speed.history import Progress, SpeedHistory
from nvh.speed.tracking import track_speed

_LEAST_TOP_HZ = 2000.0
_HEARD_IN_ROWS = 0.08
_RESOLVED_BINS = 3


@dataclass(frozen=True, eq=False)
class OrderCut:
    """One order's RMS level at each of the run's speeds; NaN where noise or hum masks it.

    `rivals` are the other parts with a line too near to be told from it at its peak.
    """

    line: OrderLine
    level_db: Floats
    peak_db: float
    peak_rpm: float
    rivals: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SpeedMap:
    """Levels with a row for each of the run's speeds, and a column for each of `axis`."""

    axis: Floats
    level_db: Floats


@dataclass(frozen=True)
class FixedTone:
    """A narrow tone that stays put while the speed moves: hum, or another machine."""

    hz: float
    level_db: float
    mains: bool


@dataclass(frozen=True, eq=False)
class RunUp:
    """`cuts` come loudest first. Where the speed is never locked, there are none, and no maps."""

    gearbox: str
    file: str
    speed: SpeedHistory
    level_unit: str
    input_rpm: Floats
    cuts: tuple[OrderCut, ...] = ()
    waterfall: SpeedMap | None = None
    order_map: SpeedMap | None = None
    resonances: tuple[Resonance, ...] = ()
    fixed_tones: tuple[FixedTone, ...] = ()
    warnings: tuple[str, ...] = ()


def analyse_runup(gearbox: Gearbox, run: Run, *, progress: Progress | None = None) -> RunUp:
    """Follow the speed of `run`, and measure each part's orders against it."""
    tell = progress or (lambda _: None)
    warnings = [*run.warnings, *_flaws(run)]
    speed = track_speed(gearbox, run, progress=lambda share: tell(0.7 * share))
    warnings += speed.notes
    reference, unit = level_reference(run.signal.unit)
    nothing = RunUp(gearbox.name, run.file, speed, unit, np.empty(0), warnings=tuple(warnings))
    if not speed.locked.any():
        return nothing
    lines = order_lines(
        gearbox, solve_selection(gearbox, speed.selection, belt_slip=speed.belt_slip)
    )
    orders = np.array([line.order for line in lines])
    top_hz = max(1.2 * orders.max() * np.nanmax(speed.input_rpm) / 60, _LEAST_TOP_HZ)
    steady = _not_orders(stationary_tones(run.signal), speed)
    frames = Frames(run.signal, top_hz=top_hz)
    gathered = gather(frames, speed, orders, steady, lambda share: tell(0.7 + 0.3 * share))
    if gathered is None:
        return nothing
    if gathered.input_rpm[-1] < LEAST_SPAN * gathered.input_rpm[0]:
        warnings.append("the speed changes too little to tell resonances from orders")
    return RunUp(
        gearbox.name,
        run.file,
        speed,
        unit,
        gathered.input_rpm,
        _cuts(gathered, lines, reference),
        SpeedMap(gathered.hz, 10 * np.log10(gathered.by_hz / reference**2)),
        SpeedMap(gathered.orders, 10 * np.log10(gathered.by_order / reference**2)),
        tuple(find_resonances(gathered, lines, steady)),
        tuple(FixedTone(one.hz, decibels(one.power, reference**2), one.mains) for one in steady),
        tuple(warnings),
    )


def _flaws(run: Run) -> list[str]:
    flaws = signal_problems(run.signal)
    for flaw in flaws:
        if flaw.fatal:
            raise InputError(flaw.text, file=run.file, place=f"channel {run.signal.name}")
    return [f"the signal {flaw.text}" for flaw in flaws]


def _not_orders(tones: list[StationaryTone], speed: SpeedHistory) -> list[StationaryTone]:
    """A stationary tone is foreign only if the machine did not hold one speed for as long."""
    held = np.abs(speed.input_rpm / np.nanmedian(speed.input_rpm) - 1) < 0.03
    return [] if held.mean() > 0.8 else tones


def _cuts(gathered: Gathered, lines: Sequence[OrderLine], reference: float) -> tuple[OrderCut, ...]:
    cuts = []
    for line, power in zip(lines, gathered.lines.T, strict=True):
        # Noise, and other orders' sidebands, pass for a line in a row or two.
        if np.isfinite(power).mean() > _HEARD_IN_ROWS:
            level_db = 10 * np.log10(power / reference**2)
            peak = int(np.nanargmax(level_db))
            input_hz = float(gathered.input_rpm[peak]) / 60
            reach = _RESOLVED_BINS / (float(frame_length_s(input_hz)) * input_hz)
            near = [one.component for one in lines if abs(one.order - line.order) < reach]
            rivals = dict.fromkeys(one for one in (*line.rivals, *near) if one != line.component)
            cuts.append(OrderCut(line, level_db, float(level_db[peak]), 60 * input_hz, (*rivals,)))
    return tuple(sorted(cuts, key=lambda cut: -cut.peak_db))
