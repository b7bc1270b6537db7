"""What makes a healthy real machine look faulty: noise that swells at rates of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geartrain.bearings.rates import bearing_rates
from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from nvh.simulation.impacts import bearing_orders
from nvh.simulation.machine import Machine
from nvh.simulation.waveforms import Samples, Turns, stream

# Each harmonic of a swell has this share of the one before: rounder than an impact, yet no sine.
_ROUNDNESS = 0.6


@dataclass(frozen=True)
class Troubles:
    """Modulation depths of the noise's power, each the first line of its envelope spectrum.

    `bearings` is at one race rate of every bearing, `shafts` at each shaft's rate and `electrics`
    at twice the mains. `foreign` is that of another machine, at `foreign_hz` whatever the speed.
    The healthy bearings of public rigs show 0.1 to 0.4 in some band.
    """

    bearings: float = 0.0
    shafts: float = 0.0
    electrics: float = 0.0
    foreign: float = 0.0
    foreign_hz: float = 71.9


def noise_swell(
    gearbox: Gearbox,
    machine: Machine,
    motion: Motion,
    troubles: Troubles,
    turns: Turns,
    time_s: Turns,
    *,
    mains_hz: float,
) -> Samples:
    """The factor on the noise's amplitude through time. Its mean square is about 1."""
    swells = [
        (troubles.electrics, 2 * mains_hz * time_s),
        (troubles.foreign, troubles.foreign_hz * time_s),
        *((troubles.shafts, abs(order) * turns) for order in motion.shafts.values() if order),
    ]
    for name, rates in bearing_rates(gearbox, motion).items():
        race = str(stream(machine.seed, f"race {name}").choice(["outer_race", "inner_race"]))
        order, _ = bearing_orders(rates, race, slip=machine.bearings[name].slip)
        swells += [(troubles.bearings, order * turns)] if order else []
    power = np.ones(len(turns), np.float32)
    for depth, cycles in (swell for swell in swells if swell[0]):
        # The Poisson kernel: a series of cosines that fall by a fixed share, summed.
        cosine = np.cos(2 * np.pi * (cycles % 1)).astype(np.float32)
        series = (cosine - _ROUNDNESS) / (1 - 2 * _ROUNDNESS * cosine + _ROUNDNESS**2)
        power *= np.maximum(1 + depth * series, 0)
    return np.sqrt(power)
