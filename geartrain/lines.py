"""The table of orders: every spectral line that a selection can make.

Each line lies at `fixed_hz + order × input speed`. The list of frequencies, the speed markers, the
order cuts, the attribution of tones and the simulator are all filters of `order_table`. A new kind
of source is one more generator in it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast, get_args

from geartrain.bearings.rates import bearing_rates
from geartrain.gearbox import Gearbox
from geartrain.kinematics import MeshMotion, Motion
from geartrain.parts import Motor

Pattern = Literal["hunting_tooth", "assembly_phase", "planet_pass", "belt_pass"]
Defect = Literal["tooth_damage", "outer_race", "inner_race", "rolling_element", "cage"]
MotorKind = Literal["supply", "pole", "slot", "bar", "switching"]
Kind = Literal["shaft", "mesh", "source"] | Pattern | Defect | MotorKind
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)
DEFECTS: tuple[Defect, ...] = get_args(Defect)
MOTOR_KINDS: tuple[MotorKind, ...] = get_args(MotorKind)

# How far the list of frequencies goes. The table itself goes further.
SHAFT_HARMONICS = 4
MESH_HARMONICS = 4
SIDEBANDS = 2
SOURCE_HARMONICS = 3
# Lines nearer than this fraction merge in a few seconds of a real, slightly unsteady machine.
RESOLUTION = 0.002
# An induction motor turns slower than its field by up to this fraction.
LARGEST_SLIP = 0.06

_HARMONICS = 12
_GEAR_SIDEBANDS = 4
_SWITCHING_SIDEBANDS = 6
# Usual power beside that of a loaded mesh, all assumed. It falls with the square of the harmonic's
# number, and of the sideband's.
SIDEBAND_STRENGTH = 0.05
_OTHER_SHAFT = 0.05
_UNLOADED = 0.03
_SHAFT = 0.3
_PATTERN = 0.01
_MOTOR = 0.3


class Sideband(NamedTuple):
    """A line's place beside its carrier: `step` times `spacing` (an order) of the part `name`.

    `cause` is a gear of the mesh, its planet carrier, another shaft, or a motor's supply. With
    `planet_phasing` the steps count from the multiple of the planet pass nearest to the mesh, where
    planets that mesh out of phase move its power. `planet_passes` is the step in planet passes,
    where that is a whole number.
    """

    cause: Literal["gear", "carrier", "shaft", "planet_phasing", "supply"]
    name: str
    step: int
    spacing: float
    planet_passes: int = 0


# A tuple, since a table has thousands of rows and these are the quickest to make.
class Order(NamedTuple):
    """One row of the table: harmonic `harmonic` of the rate `name`, or a sideband of it.

    `order` counts per input turn, and may be negative beside a `fixed_hz`. `strength` is the usual
    power beside that of a loaded mesh; a defect has none. `spacing` is the order of the nearest
    sidebands. `tolerance` is the fraction that the line may be off by. `supplies` is the multiple
    of a motor's supply that the line holds: that part is taken without slip.
    """

    component: str
    kind: Kind
    name: str
    order: float
    strength: float
    spacing: float = 0.0
    fixed_hz: float = 0.0
    harmonic: int = 1
    sideband: Sideband | None = None
    loaded: bool = True
    tolerance: float = RESOLUTION
    supplies: int = 0

    def hz(self, input_hz: float) -> float:
        return self.fixed_hz + self.order * input_hz

    @property
    def pure(self) -> bool:
        """Whether it is locked to the shafts: no fixed frequency and no slip enter it."""
        return self.order > 0 and not (self.fixed_hz or self.supplies)

    @property
    def label(self) -> str:
        carrier = f"{self.harmonic} × {self.name}"
        return (
            _beside(carrier, self.sideband.step, self.sideband.name) if self.sideband else carrier
        )


@dataclass(frozen=True)
class Line:
    """A row of the table at one speed, where it lies at `order` per input turn."""

    component: str
    kind: Kind | Literal["sideband"]
    order: float
    hz: float
    label: str
    harmonic: int = 1
    tolerance: float = RESOLUTION


def order_table(
    gearbox: Gearbox, motion: Motion, *, sidebands_up_to: int = _HARMONICS, defects: bool = False
) -> list[Order]:
    """Every line of one selection. Only harmonics up to `sidebands_up_to` get their sidebands.

    The strike rates of `defects` come only if asked for, since they need each bearing's interior.
    """
    rows: list[Order] = []
    for name, turns in motion.shafts.items():
        first = Order(f"shafts.{name}", "shaft", "rotation", abs(turns), _SHAFT, abs(turns))
        rows += _harmonics(first, _HARMONICS)
    for name in motion.meshes:
        rows += _mesh_orders(gearbox, motion, name, sidebands_up_to)
    for name, order in tooth_strike_orders(gearbox, motion).items() if defects else ():
        rows.append(Order(f"gears.{name}", "tooth_damage", "one damaged tooth", order, 0.0))
    for name, source in gearbox.sources.items():
        turns = abs(motion.shafts[source.shaft]) if source.shaft else 0.0
        order = (source.order or 0) * turns
        first = Order(f"sources.{name}", "source", "source", order, 1.0, turns, source.hz or 0.0)
        rows += _harmonics(first, _HARMONICS)
    for name, motor in gearbox.motors.items():
        own = motor_orders(f"motors.{name}", motor, abs(motion.shafts[motor.shaft]))
        rows += [row for row in own if not row.sideband or row.harmonic <= sidebands_up_to]
    for name, rates in bearing_rates(gearbox, motion).items() if defects else ():
        part, tolerance = f"bearings.{name}", rates.interior.tolerance
        for fault, order in rates.strike_orders().items():
            label = fault.replace("_", " ") + (", estimated" if rates.interior.estimated else "")
            rows.append(Order(part, cast(Defect, fault), label, order, 0.0, tolerance=tolerance))
    return [row for row in rows if row.order > 0 or row.fixed_hz > 0]


def _harmonics(first: Order, count: int) -> list[Order]:
    return [
        first._replace(
            order=n * first.order,
            fixed_hz=n * first.fixed_hz,
            strength=first.strength / n**2,
            harmonic=n,
        )
        for n in range(1, count + 1)
    ]


def _mesh_orders(
    gearbox: Gearbox, motion: Motion, name: str, sidebands_up_to: int
) -> Iterator[Order]:
    mesh, part = motion.meshes[name], f"meshes.{name}"
    if mesh.order:
        spacing = min(rate for rate in (*mesh.gear_orders.values(), mesh.carrier_order) if rate)
        strength = 1.0 if mesh.loaded else _UNLOADED
        first = Order(part, "mesh", "mesh", mesh.order, strength, spacing, loaded=mesh.loaded)
        for carrier in _harmonics(first, _HARMONICS):
            yield carrier
            if carrier.harmonic <= sidebands_up_to:
                yield from _mesh_sidebands(carrier, mesh, motion)
    for kind, order in pattern_orders(gearbox, name, mesh).items():
        first = Order(part, kind, kind.replace("_", " "), order, _PATTERN, loaded=mesh.loaded)
        yield from _harmonics(first, 3)


def _mesh_sidebands(carrier: Order, mesh: MeshMotion, motion: Motion) -> Iterator[Order]:
    sidebands = [
        Sideband("gear", gear, step, rate)
        for gear, rate in mesh.gear_orders.items()
        for step in _either_side(_GEAR_SIDEBANDS)
    ]
    if mesh.carrier_order:
        for step in _either_side(max(2 * mesh.planets, _GEAR_SIDEBANDS + 1)):
            passes = 0 if step % mesh.planets else step // mesh.planets
            sidebands.append(Sideband("carrier", "carrier", step, mesh.carrier_order, passes))
    # Through the housing and the torque, any shaft can modulate any mesh a little.
    own_rates = {round(sideband.spacing, 9) for sideband in sidebands}
    sidebands += [
        Sideband("shaft", shaft, step, abs(turns))
        for shaft, turns in motion.shafts.items()
        if carrier.harmonic <= 3 and turns and round(abs(turns), 9) not in own_rates
        for step in (-1, 1)
    ]
    for sideband in sidebands:
        strength = carrier.strength * SIDEBAND_STRENGTH / sideband.step**2
        yield carrier._replace(
            order=carrier.order + sideband.step * sideband.spacing,
            strength=strength * (_OTHER_SHAFT if sideband.cause == "shaft" else 1),
            sideband=sideband,
        )
    if passing := mesh.planets * mesh.carrier_order:
        for step in (0, -1, 1):
            yield carrier._replace(
                order=(round(carrier.order / passing) + step) * passing,
                sideband=Sideband("planet_phasing", "planet pass", step, passing, step),
            )


def motor_orders(component: str, motor: Motor, turns: float, *, slip: float = 0.0) -> list[Order]:
    """The lines of a motor that makes `turns` per input turn, with f its supply.

    The magnetic pull goes with the square of the flux, so it pulses at 2f; the flux's fifth and
    seventh harmonics add 6f and 12f. Slots and bars pass at their number times the speed, with
    sidebands at multiples of 2f. An inverter's current has sidebands at even multiples of f about
    the switching frequency, and at odd ones about twice that. Against the main flux they make
    forces one f to either side, so sound and vibration can hold every multiple. `slip` matters
    only to a supply that follows the speed.
    """
    if not turns:
        return []
    supply_hz = motor.supply_hz or 0.0
    supply_order = 0.0 if supply_hz else motor.pole_pairs * turns / (1 - slip)

    def beside(carrier: Order, step: int, strength: float) -> Order:
        return carrier._replace(
            order=carrier.order + step * supply_order,
            fixed_hz=carrier.fixed_hz + step * supply_hz,
            strength=carrier.strength * strength,
            sideband=Sideband("supply", "supply", step, supply_order),
            supplies=step,
        )

    supply = Order(component, "supply", "supply", 0.0, _MOTOR, turns)
    rows = [
        beside(supply, n, strength)._replace(harmonic=n, sideband=None)
        for n, strength in ((2, 1.0), (4, 0.1), (6, 0.5), (12, 0.1))
    ]
    poles = 2 * motor.pole_pairs
    rows += _harmonics(Order(component, "pole", "pole order", poles * turns, _MOTOR / 2, turns), 3)
    passes: dict[MotorKind, int | None] = {"slot": motor.stator_slots, "bar": motor.rotor_bars}
    for kind, count in passes.items():
        first = Order(component, kind, f"{kind} pass", (count or 0) * turns, _MOTOR, turns)
        for carrier in _harmonics(first, 3) if count else ():
            rows += [carrier, *(beside(carrier, 2 * k, 0.5 / k**2) for k in _either_side(2))]
    if motor.switching_hz:
        first = Order(component, "switching", "switching", 0.0, 1.0, turns, motor.switching_hz)
        for carrier in _harmonics(first, 3):
            steps = _either_side(_SWITCHING_SIDEBANDS)
            rows += [carrier, *(beside(carrier, k, min(1, (3 / k) ** 2)) for k in steps)]
    return rows


def _either_side(count: int) -> list[int]:
    return [side * step for step in range(1, count + 1) for side in (-1, 1)]


def _beside(carrier: str, step: int, modulator: str) -> str:
    return f"{carrier} {'−' if step < 0 else '+'} {abs(step)} × {modulator}"


def selection_lines(gearbox: Gearbox, motion: Motion, input_rpm: float) -> tuple[Line, ...]:
    """The lines of one selection that the list of frequencies gives, ascending."""
    lines = primary_lines(gearbox, motion, input_rpm)
    for row in order_table(gearbox, motion, sidebands_up_to=2):
        if row.kind in PATTERNS and row.harmonic == 1:
            lines.append(_at_speed(row, input_rpm, row.name))
        elif label := _listed_sideband(row):
            lines.append(_at_speed(row, input_rpm, label))
    return tuple(sorted((line for line in lines if line.hz > 0), key=lambda line: line.order))


def _listed_sideband(row: Order) -> str | None:
    if (side := row.sideband) is None:
        return None
    if side.cause == "supply":
        return row.label
    if row.harmonic == 1 and side.cause == "gear" and abs(side.step) <= SIDEBANDS:
        return _beside(row.name, side.step, side.name)
    if row.harmonic == 1 and side.cause == "carrier" and 0 < abs(side.planet_passes) <= SIDEBANDS:
        return _beside(row.name, side.planet_passes, "planet pass")
    return None


def primary_lines(gearbox: Gearbox, motion: Motion, input_rpm: float) -> list[Line]:
    """The lines by which a part is recognised: all but sidebands and repeat rates."""
    last = {"shaft": SHAFT_HARMONICS, "mesh": MESH_HARMONICS, "source": SOURCE_HARMONICS}
    lines = [
        _at_speed(row, input_rpm, row.name if row.kind in DEFECTS else row.label)
        for row in order_table(gearbox, motion, sidebands_up_to=0, defects=True)
        if row.kind not in PATTERNS and row.harmonic <= last.get(row.kind, _HARMONICS)
    ]
    return [line for line in lines if line.hz > 0]


def _at_speed(row: Order, input_rpm: float, label: str) -> Line:
    order = row.order + row.fixed_hz * 60 / input_rpm
    kind = "sideband" if row.sideband else row.kind
    hz = row.hz(input_rpm / 60)
    return Line(row.component, kind, order, hz, label, row.harmonic, row.tolerance)


def pattern_orders(gearbox: Gearbox, name: str, mesh: MeshMotion) -> dict[Pattern, float]:
    """The rates at which a mesh's pattern of contacts repeats."""
    keys = gearbox.meshes[name]
    one, other = (gearbox.gears[gear] for gear in keys.gears)
    orders: dict[Pattern, float] = {}
    if keys.kind == "gear" and one.teeth and other.teeth:
        orders["hunting_tooth"] = mesh.order / math.lcm(one.teeth, other.teeth)
        orders["assembly_phase"] = mesh.order / math.gcd(one.teeth, other.teeth)
    if mesh.carrier_order:
        orders["planet_pass"] = mesh.planets * mesh.carrier_order
    if pitches := keys.belt_teeth or keys.links:
        orders["belt_pass"] = mesh.order / pitches
    if keys.length_mm and one.diameter_mm:
        rim_mm = math.pi * one.diameter_mm * mesh.gear_orders[keys.gears[0]]
        orders["belt_pass"] = rim_mm / keys.length_mm
    return orders


def tooth_strike_orders(gearbox: Gearbox, motion: Motion) -> dict[str, float]:
    """For each loaded gear, how often one of its teeth meets the same kind of partner."""
    orders = {}
    for mesh in motion.meshes.values():
        for name, turns in mesh.gear_orders.items():
            is_planet = gearbox.shafts[gearbox.gears[name].shaft].carrier is not None
            if mesh.loaded and mesh.order:
                orders[name] = turns * (1 if is_planet else mesh.planets)
    return orders
