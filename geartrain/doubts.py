"""Figures that a real gearbox hardly has. They are used as given, with a warning."""

from __future__ import annotations

import math
from collections.abc import Iterator

from geartrain.gearbox import Gearbox
from geartrain.lines import LARGEST_SLIP
from geartrain.parts import Bearing, BearingOrders


def doubts(gearbox: Gearbox) -> list[str]:
    """One line for each key that is probably mistyped or forgotten, with the remedy."""
    found = [
        (f"bearings.{name}.{key}", problem, remedy)
        for name, bearing in gearbox.bearings.items()
        for key, problem, remedy in (
            _doubted_orders(bearing.orders) if bearing.orders else _doubted_geometry(bearing)
        )
    ]
    return [
        str(gearbox.error(*one))
        for one in (*_doubted_planets(gearbox), *found, *_doubted_motors(gearbox))
    ]


def _doubted_planets(gearbox: Gearbox) -> Iterator[tuple[str, str, str]]:
    planets = {name: shaft for name, shaft in gearbox.shafts.items() if shaft.carrier}
    for name, shaft in planets.items():
        if "count" not in shaft.model_fields_set:
            yield f"shafts.{name}.count", "is not given, so one planet is assumed", "Add it"
    for planet in (name for name, gear in gearbox.gears.items() if gear.shaft in planets):
        pairs = (mesh.gears for mesh in gearbox.meshes.values() if planet in mesh.gears)
        partners = {name: gearbox.gears[name] for pair in pairs for name in pair}
        suns = sorted(
            (gear.teeth or 0, name)
            for name, gear in partners.items()
            if gear.shaft not in planets and not gear.internal
        )
        # Two suns of one planet lie at one centre distance; a ring is two planets larger.
        if suns and suns[-1][0] - suns[0][0] > (gearbox.gears[planet].teeth or 0):
            yield (
                f"gears.{suns[-1][1]}",
                f"is too large to be a second sun of gears.{planet}",
                "If it is the ring, add internal = true",
            )


def _doubted_motors(gearbox: Gearbox) -> Iterator[tuple[str, str, str]]:
    for name, motor in gearbox.motors.items():
        if motor.supply_hz and gearbox.input_rpm and motor.shaft == gearbox.input:
            field_rpm = 60 * motor.supply_hz / motor.pole_pairs
            if abs(gearbox.input_rpm / field_rpm - 1) > 2 * LARGEST_SLIP:
                yield (
                    f"motors.{name}.pole_pairs",
                    f"at {motor.supply_hz:g} Hz this motor turns at nearly {field_rpm:.0f} rpm, "
                    f"not {gearbox.input_rpm:g}",
                    "Give half the number of poles. Behind an inverter, leave the supply out",
                )


def _doubted_orders(orders: BearingOrders) -> Iterator[tuple[str, str, str]]:
    ratio = (orders.bpfi - orders.bpfo) / (orders.bpfi + orders.bpfo)
    if ratio < 0:
        yield "orders", "bpfo is above bpfi", "Check that the two are not swapped"
    # Rolling gives bsf = cos α (1 − g²) / 2g. Halfway to twice that leaves room for rounding.
    elif ratio > 0 and orders.bsf > 1.5 * (1 - ratio**2) / (2 * ratio):
        yield (
            "orders.bsf",
            f"{orders.bsf:g} is too high for this bpfo and bpfi",
            "If it is the rolling element's defect frequency, write half of it",
        )


def _doubted_geometry(bearing: Bearing) -> Iterator[tuple[str, str, str]]:
    count, element_mm = bearing.rolling_elements, bearing.element_diameter_mm
    pitch_mm = bearing.pitch_diameter_mm
    if count and element_mm and pitch_mm and count * element_mm > math.pi * pitch_mm:
        yield (
            "rolling_elements",
            f"{count} elements of {element_mm:g} mm do not fit on the pitch circle",
            "Count one row only, and give the pitch circle's diameter, not its radius",
        )
