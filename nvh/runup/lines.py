"""The orders that are cut and labelled, each with the parts that make it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from geartrain.lines import MOTOR_KINDS, order_table

_MESH_HARMONICS = 4
_OTHER_HARMONICS = 3


@dataclass(frozen=True)
class OrderLine:
    """`order` counts per turn of the input. `rivals` are other parts with the very same order."""

    order: float
    component: str
    label: str
    rivals: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.component}, {self.label}"


def order_lines(gearbox: Gearbox, motion: Motion) -> list[OrderLine]:
    """One line for each distinct order, named after its likeliest maker."""
    makers: dict[float, list[OrderLine]] = {}
    for _, line in sorted(_ranked(gearbox, motion), key=lambda pair: pair[0]):
        makers.setdefault(round(line.order, 6), []).append(line)
    return [
        OrderLine(
            first.order,
            first.component,
            first.label,
            tuple(dict.fromkeys(one.component for one in rest if one.component != first.component)),
        )
        for first, *rest in makers.values()
    ]


def _ranked(gearbox: Gearbox, motion: Motion) -> Iterator[tuple[tuple[int, int], OrderLine]]:
    for row in order_table(gearbox, motion, sidebands_up_to=_MESH_HARMONICS):
        if row.fixed_hz:
            continue
        n, side, line = row.harmonic, row.sideband, OrderLine(row.order, row.component, row.label)
        if row.kind == "mesh" and n <= (_MESH_HARMONICS if row.loaded else 1):
            if side is None:
                yield (0 if row.loaded else 2, n), line
            elif side.cause == "planet_phasing" and not side.step:
                yield (1, n), replace(line, label=f"planet sideband of {n} × mesh")
        elif row.kind in MOTOR_KINDS and side is None:
            yield (1, 1 if row.kind == "supply" else n), line
        elif row.kind in ("source", "shaft") and n <= _OTHER_HARMONICS:
            yield (1 if row.kind == "source" else 3, n), line
