"""What makes one unit sound like itself in every recording. All values are assumed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from geartrain.errors import InputError, suggest
from geartrain.gearbox import Gearbox
from geartrain.lines import motor_orders
from geartrain.parts import Motor
from nvh.simulation.waveforms import peak_pa, random_phases, stream

Harmonics = tuple[complex, ...]

LARGEST_CAGE_SLIP = 0.015
_MODE_BANDS_HZ = ((400, 900), (900, 2000), (2000, 3200), (3200, 5000), (5000, 8000))


@dataclass(frozen=True)
class MeshSound:
    """Peak amplitudes at a tooth rate of 1 kHz, and the depth of the planet-pass modulation.

    A smooth belt has no tooth rate: its harmonics are those of the belt's own turn, and it slips.
    """

    harmonics_pa: Harmonics
    planet_pass: float = 0.0
    belt_slip: float = 0.0


@dataclass(frozen=True)
class GearErrors:
    """How a gear modulates its meshes.

    Once a turn the amplitude swings by the fraction `runout`, and the phase of the first mesh
    harmonic by `runout` × `phase_ratio` radians. Tooth errors add harmonics 2, 3, ... of a turn.
    """

    runout: float = 0.0
    phase_ratio: complex = 0.0
    tooth_amplitude: Harmonics = ()
    tooth_phase_rad: Harmonics = ()


@dataclass(frozen=True)
class CageMotion:
    """The fraction by which a cage falls behind pure rolling, and the scatter of each interval."""

    slip: float = 0.0
    jitter: float = 0.0


@dataclass(frozen=True)
class MotorSound:
    """The peak amplitude of each line, by its label in the table of orders, and the slip."""

    lines_pa: Mapping[str, complex]
    slip: float = 0.0


@dataclass(frozen=True)
class Resonance:
    """A mode of the housing, whose peak stands `gain` times above the broadband path."""

    hz: float
    damping_ratio: float
    gain: float


@dataclass(frozen=True)
class Machine:
    """One unit. Shafts hold peak amplitudes at 25 turns a second; parts go by their bare names.

    `friction_db` is the white noise of sliding and oil, up to 10 kHz and before the housing.
    `seed` fixes where its faults lie and which mode they ring.
    """

    meshes: Mapping[str, MeshSound]
    gears: Mapping[str, GearErrors]
    shafts: Mapping[str, Harmonics]
    bearings: Mapping[str, CageMotion]
    sources: Mapping[str, Harmonics]
    resonances: tuple[Resonance, ...]
    friction_db: float
    seed: int = 0
    motors: Mapping[str, MotorSound] = field(default_factory=dict)

    def belt_slip(self) -> dict[str, float]:
        return {name: mesh.belt_slip for name, mesh in self.meshes.items()}


def draw_machine(
    gearbox: Gearbox, *, seed: int = 0, mesh_gain_db: Mapping[str, float] | None = None
) -> Machine:
    """Draw a sound unit. `mesh_gain_db` makes the meshes that it names louder."""
    extra_db = mesh_gain_db or {}
    for name in extra_db:
        if name not in gearbox.meshes:
            raise InputError(
                f"there is no mesh '{name}'",
                place="mesh_gain_db",
                remedy=suggest(name, gearbox.meshes),
            )
    housing = stream(seed, "housing")
    return Machine(
        meshes={
            name: _mesh(gearbox, name, extra_db.get(name, 0.0), stream(seed, f"meshes.{name}"))
            for name in gearbox.meshes
        },
        gears={
            name: _gear(gear.teeth or 0, stream(seed, f"gears.{name}"))
            for name, gear in gearbox.gears.items()
        },
        shafts={name: _series(stream(seed, f"shafts.{name}"), 53, 4) for name in gearbox.shafts},
        bearings={name: _cage(stream(seed, f"bearings.{name}")) for name in gearbox.bearings},
        sources={name: _series(stream(seed, f"sources.{name}"), 58, 3) for name in gearbox.sources},
        resonances=tuple(
            Resonance(housing.uniform(*band), housing.uniform(0.015, 0.05), housing.uniform(1, 4))
            for band in _MODE_BANDS_HZ
        ),
        friction_db=housing.uniform(46, 56),
        seed=seed,
        motors={
            name: _motor(motor, stream(seed, f"motors.{name}"))
            for name, motor in gearbox.motors.items()
        },
    )


def _series(rng: np.random.Generator, typical_db: float, count: int) -> Harmonics:
    """Harmonics that start within 5 dB of a level and fall unevenly by 4 to 9 dB each."""
    levels_db = typical_db + rng.uniform(-5, 5) - rng.uniform(4, 9) * np.arange(count)
    levels_db[1:] += rng.uniform(-4, 4, count - 1)
    return tuple((np.array([peak_pa(db) for db in levels_db]) * random_phases(rng, count)).tolist())


def _mesh(gearbox: Gearbox, name: str, extra_db: float, rng: np.random.Generator) -> MeshSound:
    if gearbox.gears[gearbox.meshes[name].gears[0]].teeth is None:
        return MeshSound(_series(rng, 50 + extra_db, 4), belt_slip=rng.uniform(0.005, 0.015))
    return MeshSound(_series(rng, 68 + extra_db, 6), planet_pass=rng.uniform(0.15, 0.5))


def _motor(motor: Motor, rng: np.random.Generator) -> MotorSound:
    """Each line lies within 4 dB of its usual strength. Only a rotor with bars slips."""
    level_db, slip = 62 + rng.uniform(-5, 5), rng.uniform(0.005, 0.03) if motor.rotor_bars else 0.0
    lines_pa = {
        row.label: peak_pa(level_db + rng.uniform(-4, 4))
        * row.strength**0.5
        * complex(random_phases(rng, 1)[0])
        for row in motor_orders("", motor, 1.0)
        # An ideal inverter's forces: odd sidebands of odd switching harmonics, and even of even.
        if row.kind != "switching" or (row.harmonic + row.supplies) % 2 == 0
    }
    return MotorSound(lines_pa, slip)


def _gear(teeth: int, rng: np.random.Generator) -> GearErrors:
    def tooth_errors() -> Harmonics:
        errors = rng.normal(0, rng.uniform(0.005, 0.02), max(teeth, 1))
        return tuple((2 * np.fft.rfft(errors)[2:] / len(errors)).tolist())

    phase_ratio = rng.uniform(0.3, 1.0) * complex(random_phases(rng, 1)[0])
    return GearErrors(rng.uniform(0.01, 0.05), phase_ratio, tooth_errors(), tooth_errors())


def _cage(rng: np.random.Generator) -> CageMotion:
    # A thrust load steepens the contact angle, so a cage may also run ahead.
    return CageMotion(rng.uniform(-0.5, 1) * LARGEST_CAGE_SLIP, rng.uniform(0.003, 0.015))
