"""Where and how one recording is made: the room, the sensor and the motor's speed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geartrain.errors import InputError
from nvh.recordings.run import Sensor
from nvh.simulation.troubles import Troubles
from nvh.simulation.waveforms import Samples, Turns, stream

_WANDER_BANDS_HZ = np.array([[0.05, 0.15], [0.15, 0.3], [0.3, 0.6]])
_WANDER_SHARES = np.array([0.6, 0.3, 0.1])
_SPEED_STEP_S = 0.001
_TACHO_VOLTS = 5


@dataclass(frozen=True)
class Room:
    """The surroundings. Levels are dB SPL at the sensor, and None switches a sound or the echo off.

    `decay_s` is the time in which the echo falls by 60 dB. `noise_db` is the level up to 10 kHz;
    the noise is flat to 50 Hz and then falls by `noise_slope_db` an octave. `seed` stands for the
    microphone's place: the same seed gives the same echo.
    """

    direct_to_reverberant_db: float | None = 9.0
    decay_s: float = 0.4
    noise_db: float | None = 58.0
    noise_slope_db: float = 3.0
    mains_hz: float = 50.0
    hum_db: float | None = 52.0
    fan_hz: float = 173.0
    fan_db: float | None = 52.0
    seed: int = 0


@dataclass(frozen=True)
class Conditions:
    """One recording's circumstances.

    The true mean speed is nominal × (1 + `speed_offset`). About it the speed runs from −`ramp` to
    +`ramp` and wanders by up to `wander`, all as fractions. `gain_db` shifts the level of the whole
    gearbox. An accelerometer hears neither echo nor fan, and reads 1 m/s² for each pascal.

    A `speed_profile` of (seconds, input rpm) corners, joined by straight lines, takes the place of
    the mean speed and the ramp. At 0 rpm the machine stands and is silent.
    """

    room: Room = Room()
    sensor: Sensor = "microphone"
    speed_offset: float = 0.0
    ramp: float = 0.001
    wander: float = 0.001
    gain_db: float = 0.0
    tacho_pulses_per_rev: float | None = None
    speed_profile: tuple[tuple[float, float], ...] = ()
    troubles: Troubles | None = None

    def true_rpm(self, nominal_rpm: float) -> float:
        return nominal_rpm * (1 + self.speed_offset)


def profile_rpm(conditions: Conditions, time_s: Turns) -> Turns:
    """The speed that the profile asks for, before any wander."""
    corners_s, rpm = np.array(conditions.speed_profile, float).T
    if not (np.isfinite([corners_s, rpm]).all() and (np.diff(corners_s) > 0).all()) or not (
        rpm.min() >= 0 and rpm.max() > 0
    ):
        raise InputError(
            "this is not a course of speed",
            place="speed_profile",
            remedy="Give rising times, with speeds from 0 rpm up that are not all 0",
        )
    return np.interp(time_s, corners_s, rpm)


def input_turns(
    time_s: Turns, conditions: Conditions, *, rpm: float, duration_s: float, seed: int
) -> Turns:
    """The input shaft's angle at ascending times, for a recording from 0 to `duration_s`."""
    rng = stream(seed, "speed")
    rates = 2 * np.pi * rng.uniform(*_WANDER_BANDS_HZ.T)
    phases = rng.uniform(0, 2 * np.pi, len(rates))

    def gained_s(at_s: Turns) -> Turns:
        waves = np.sin(np.outer(at_s, rates) + phases) @ (_WANDER_SHARES / rates)
        return conditions.ramp * at_s * (at_s / duration_s - 1) + conditions.wander * waves

    steps = np.arange(time_s[0] // _SPEED_STEP_S, time_s[-1] // _SPEED_STEP_S + 2)
    coarse_s = steps * _SPEED_STEP_S
    if conditions.speed_profile:
        wander = conditions.wander * np.cos(np.outer(coarse_s, rates) + phases) @ _WANDER_SHARES
        hz = profile_rpm(conditions, coarse_s) / 60 * (1 + wander)
        turns = (np.cumsum(hz) - hz / 2) * _SPEED_STEP_S
        return np.interp(time_s, coarse_s, turns + rng.uniform(0, 1000))
    first_s, last_s = gained_s(np.array([0.0, duration_s]))
    steady_s = coarse_s * (1 - (last_s - first_s) / duration_s)
    turns = conditions.true_rpm(rpm) / 60 * (steady_s + gained_s(coarse_s))
    return np.interp(time_s, coarse_s, turns + rng.uniform(0, 1000))


def tacho_volts(pulses: Turns) -> Samples:
    """A square wave that rises at each whole pulse, with edges three samples long."""
    pulses_per_sample = (pulses[-1] - pulses[0]) / (len(pulses) - 1)
    triangle = np.abs((pulses - 0.25) % 1 - 0.5) - 0.25
    volts = _TACHO_VOLTS * np.clip(0.5 + triangle / (3 * pulses_per_sample), 0, 1)
    return volts.astype(np.float32)
