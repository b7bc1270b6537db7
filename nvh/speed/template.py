"""The orders by which a selection's speed is recognised."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from geartrain.lines import Order, order_table

_MESH_WEIGHTS = (1.0, 0.7, 0.5, 0.35)
_UNLOADED = 0.3
_SIDEBAND = 0.2
_PLANET_SIDEBAND = 0.6
_SOURCE = 0.7
_SOURCE_HARMONICS = 3
_SHAFT = 0.4
_SHAFT_HARMONICS = 3
# Without teeth, the shaft's own harmonics are all there is to go by.
_BARE_SHAFT_HARMONICS = 10


@dataclass(frozen=True)
class Marker:
    """An order and how much its presence counts. `part` is set for the lines of loaded meshes and
    of motors and other sources; `spacing` is the order of the line's nearest sidebands."""

    order: float
    weight: float
    spacing: float
    part: str | None = None
    harmonic: int = 1
    sideband: bool = False


def speed_markers(gearbox: Gearbox, motion: Motion) -> list[Marker]:
    """One marker for each distinct order, the weightiest first."""
    toothed = any(mesh.order for mesh in motion.meshes.values())
    shaft_harmonics = _SHAFT_HARMONICS if toothed else _BARE_SHAFT_HARMONICS
    markers = [
        marker
        for row in order_table(gearbox, motion, sidebands_up_to=len(_MESH_WEIGHTS))
        if row.pure and (marker := _marker(row, shaft_harmonics))
    ]
    distinct: dict[float, Marker] = {}
    for marker in sorted(markers, key=lambda marker: -marker.weight):
        distinct.setdefault(round(marker.order, 6), marker)
    return list(distinct.values())


def _marker(row: Order, shaft_harmonics: int) -> Marker | None:
    n = row.harmonic
    if row.kind == "shaft" and n <= shaft_harmonics:
        return Marker(row.order, _SHAFT / n**0.5, row.spacing, harmonic=n)
    if row.kind == "mesh" and n <= len(_MESH_WEIGHTS):
        return _mesh_marker(row)
    # Not the pole order: twice the supply lies only the slip away, and is usually the stronger.
    if row.kind in ("source", "slot", "bar") and n <= _SOURCE_HARMONICS:
        return Marker(row.order, _SOURCE * _MESH_WEIGHTS[n - 1], row.spacing, row.component, n)
    return None


def _mesh_marker(row: Order) -> Marker | None:
    n, side = row.harmonic, row.sideband
    weight = _MESH_WEIGHTS[n - 1] * (1 if row.loaded else _UNLOADED)
    part = row.component if row.loaded else None
    if side is None:
        return Marker(row.order, weight, row.spacing, part, n)
    if side.cause == "gear" and abs(side.step) == 1 and row.loaded and n <= 2:
        return Marker(row.order, _SIDEBAND * weight, side.spacing, sideband=True)
    if side.cause == "planet_phasing" or abs(side.planet_passes) == 1:
        share = _PLANET_SIDEBAND if side.step else 1.0
        return Marker(row.order, share * weight, side.spacing * (abs(side.step) or 1), part, n)
    return None


def typical_order(markers: Sequence[Marker]) -> float:
    """The geometric mean of the parts' first harmonics."""
    main = [m.order for m in markers if m.part and m.harmonic == 1] or [markers[0].order]
    return math.exp(np.mean(np.log(main)))
