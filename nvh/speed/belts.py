"""Smooth belts slip, so the speed behind one is measured and not calculated."""

from __future__ import annotations

import numpy as np

from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion, solve_selection
from nvh.dsp.arrays import Floats
from nvh.speed.alternatives import NEAR_NOMINAL
from nvh.speed.fit import ToneTable
from nvh.speed.template import Marker, speed_markers

# Both signs: a stated pulley diameter is seldom the effective one.
_SLIPS = np.arange(-0.04, 0.04, 1e-4)
# Odd values, at which no two orders happen to coincide.
_PROBES = (0.0101, 0.0202)


def fit_belt_slip(
    gearbox: Gearbox, motion: Motion, table: ToneTable, *, nominal_hz: float, tacho_hz: float | None
) -> Motion:
    """The motion with each smooth belt slipping as the tones show."""
    slips: dict[str, float] = {}
    for belt in (name for name, mesh in motion.meshes.items() if not mesh.order):
        first, second = (
            speed_markers(
                gearbox, solve_selection(gearbox, motion.selection, belt_slip=slips | {belt: slip})
            )
            for slip in _PROBES
        )
        if len(first) == len(second):
            # Over a few per cent, every order is a straight line in the slip.
            start, end = (np.array([marker.order for marker in one]) for one in (first, second))
            slope = (end - start) / (_PROBES[1] - _PROBES[0])
            still = start - _PROBES[0] * slope
            slips[belt] = _best_slip(table, first, still, slope, nominal_hz, tacho_hz)
    return solve_selection(gearbox, motion.selection, belt_slip=slips) if slips else motion


def _best_slip(
    table: ToneTable,
    markers: list[Marker],
    still: Floats,
    slope: Floats,
    nominal_hz: float,
    tacho_hz: float | None,
) -> float:
    main = [not marker.sideband for marker in markers]
    trials = []
    for slip in _SLIPS:
        orders = still + slip * slope
        anchors = table.anchors(orders[main], *np.multiply(NEAR_NOMINAL, nominal_hz))
        speeds_hz = np.array([tacho_hz]) if tacho_hz else np.append(anchors, nominal_hz)
        scores = table.scores(np.outer(speeds_hz, orders), markers)
        # Where no tone tells, every slip scores alike, and none is taken.
        trials.append((scores.max() - abs(slip), slip, speeds_hz[scores.argmax()]))
    _, slip, input_hz = max(trials)
    found, hz, weights = table.matched((still + slip * slope) * input_hz)
    if tacho_hz:
        design, wanted = (
            input_hz * slope[found, None],
            hz - input_hz * (still + slip * slope)[found],
        )
    else:
        design = input_hz * np.column_stack([slope, still + slip * slope])[found]
        wanted = hz - design[:, 1]
    change = np.linalg.lstsq(design * weights[:, None], wanted * weights, rcond=1e-6)[0]
    return float(slip + change[0]) if abs(slip + change[0]) < _SLIPS[-1] else float(slip)
