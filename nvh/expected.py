"""Which parts of the gearbox can make a tone at a given frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geartrain.bearings.rates import bearing_rates
from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from geartrain.lines import pattern_orders, source_orders, tooth_strike_orders
from nvh.dsp.arrays import Flags, Floats
from nvh.dsp.spectrum import Spectrum
from nvh.dsp.tones import Tone

MESH_HARMONICS = 12
SHAFT_HARMONICS = 8
SOURCE_HARMONICS = 12
SIDEBANDS = 4
# Each step away from a part's first line makes it a less likely maker of a tone.
_PER_SIDEBAND = 0.05
_STRANGER = 0.05
_FEWEST_IN_A_SERIES = 6
_UNLOADED = 0.03
_SHAFT = 0.3
_PATTERN = 0.01


@dataclass(frozen=True)
class Maker:
    """A line of a part. `plausibility` is its usual power beside that of a loaded mesh."""

    component: str
    label: str
    hz: float
    plausibility: float
    harmonic: int = 1
    sideband: bool = False
    fixed: bool = False
    planet_pass: bool = False

    @property
    def usual(self) -> bool:
        """A line that sound gearboxes have: a harmonic, or one of its nearest sidebands."""
        nearest = self.plausibility * self.harmonic**2 > _PER_SIDEBAND / 5
        return not self.sideband or self.planet_pass or nearest


class ExpectedLines:
    """The exactly known lines of one selection at one speed, for looking tones up."""

    def __init__(
        self, gearbox: Gearbox, motion: Motion, input_hz: float, spectrum: Spectrum
    ) -> None:
        makers = [
            *_shaft_lines(motion, input_hz),
            *_mesh_lines(gearbox, motion, input_hz),
            *_source_lines(gearbox, motion, input_hz),
        ]
        self.makers = sorted(
            (maker for maker in makers if 0 < maker.hz < spectrum.top_hz), key=lambda m: m.hz
        )
        self._hz = np.array([maker.hz for maker in self.makers])
        self._places = {(maker.component, maker.label): maker.hz for maker in self.makers}
        self.usual_hz = [maker.hz for maker in self.makers if maker.usual]
        self._bin_hz = spectrum.bin_hz

    def hz_of(self, maker: Maker) -> float:
        """Where this recording has another recording's line; 0 if it is out of range."""
        return self._places.get((maker.component, maker.label), 0.0)

    def reach_hz(self, tone: Tone) -> float:
        """How far a tone may lie from its line."""
        return max(0.7 * self._bin_hz, 0.5 * tone.width_hz)

    def near(self, hz: float, reach_hz: float) -> list[Maker]:
        first, last = np.searchsorted(self._hz, [hz - reach_hz, hz + reach_hz])
        return self.makers[first:last]


def turning_rates_hz(gearbox: Gearbox, motion: Motion, input_hz: float) -> list[float]:
    """The distinct rates at which anything goes round, ascending."""
    orders = [abs(turns) for turns in (*motion.shafts.values(), *motion.gears.values())]
    orders += tooth_strike_orders(gearbox, motion).values()
    for name, mesh in motion.meshes.items():
        orders += mesh.gear_orders.values()
        orders.append(pattern_orders(gearbox, name, mesh).get("belt_pass", 0.0))
    return [order * input_hz for order in sorted({round(o, 12) for o in orders if o})]


def off_harmonic_hz(hz: Floats, rate_hz: float) -> Floats:
    """How far each tone lies from the nearest harmonic of a rate."""
    return np.abs(hz - rate_hz * np.maximum(np.rint(hz / rate_hz), 1))


def on_series(hz: Floats, reach_hz: Floats, rate_hz: float) -> Flags:
    """Which tones are harmonics of a rate; none unless far more are than chance would make so."""
    on_harmonic = off_harmonic_hz(hz, rate_hz) < reach_hz
    by_chance = float(np.minimum(2 * reach_hz / rate_hz, 1).sum())
    return on_harmonic & (
        on_harmonic.sum() >= max(_FEWEST_IN_A_SERIES, by_chance + 4 * by_chance**0.5)
    )


def bearing_strikes_hz(gearbox: Gearbox, motion: Motion, input_hz: float) -> list[float]:
    """The rates at which any bearing fault would strike."""
    return [
        order * input_hz
        for rates in bearing_rates(gearbox, motion).values()
        for order in rates.strike_orders().values()
        if order
    ]


def _shaft_lines(motion: Motion, input_hz: float) -> list[Maker]:
    return [
        Maker(f"shafts.{name}", f"{n} × rotation", n * abs(turns) * input_hz, _SHAFT / n**2, n)
        for name, turns in motion.shafts.items()
        for n in range(1, SHAFT_HARMONICS + 1)
    ]


def _mesh_lines(gearbox: Gearbox, motion: Motion, input_hz: float) -> list[Maker]:
    makers = []
    for name, mesh in motion.meshes.items():
        component, weight = f"meshes.{name}", 1.0 if mesh.loaded else _UNLOADED
        patterns = pattern_orders(gearbox, name, mesh)
        patterns.pop("hunting_tooth", None)
        for kind, order in patterns.items():
            makers += [
                Maker(component, f"{n} × {kind.replace('_', ' ')}", hz, _PATTERN / n**2, n, True)
                for n in (1, 2, 3)
                if (hz := n * order * input_hz) < mesh.order * input_hz or not mesh.order
            ]
        spacings = [(gear, rate, SIDEBANDS) for gear, rate in mesh.gear_orders.items()]
        if mesh.carrier_order:
            spacings.append(("carrier", mesh.carrier_order, max(2 * mesh.planets, SIDEBANDS + 1)))
        # Through the housing and the torque, any shaft can modulate any mesh a little.
        own_rates = {round(rate, 9) for _, rate, _ in spacings}
        strangers = [
            (shaft, abs(turns), 1)
            for shaft, turns in motion.shafts.items()
            if turns and round(abs(turns), 9) not in own_rates
        ]
        for n in range(1, MESH_HARMONICS + 1) if mesh.order else ():
            centre_hz, label = n * mesh.order * input_hz, f"{n} × mesh"
            makers.append(Maker(component, label, centre_hz, weight / n**2, n))
            makers += [
                Maker(
                    component,
                    f"{label} {sign} {k} × {part}",
                    centre_hz + side * k * rate * input_hz,
                    weight / n**2 * _PER_SIDEBAND / k**2 * (1 if count > 1 else _STRANGER),
                    n,
                    sideband=True,
                    planet_pass=count > SIDEBANDS and k % mesh.planets == 0,
                )
                for part, rate, count in spacings + (strangers if n <= 3 else [])
                for k in range(1, count + 1)
                for sign, side in (("−", -1), ("+", 1))
            ]
    return makers


def _source_lines(gearbox: Gearbox, motion: Motion, input_hz: float) -> list[Maker]:
    return [
        Maker(
            f"sources.{name}",
            f"{n} × source",
            n * order * input_hz,
            1 / n**2,
            n,
            fixed=gearbox.sources[name].hz is not None,
        )
        for name, order in source_orders(gearbox, motion, 60 * input_hz).items()
        for n in range(1, SOURCE_HARMONICS + 1)
    ]
