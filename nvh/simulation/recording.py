"""One simulated recording, from the kinematics to the sensor."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from geartrain import limits
from geartrain.errors import InputError
from geartrain.gearbox import Gearbox
from geartrain.kinematics import solve_selection
from nvh.recordings.run import Channel, Run
from nvh.simulation import acoustics
from nvh.simulation.acoustics import Spectrum
from nvh.simulation.conditions import Conditions, input_turns, profile_rpm, tacho_volts
from nvh.simulation.faults import Fault, check_fault
from nvh.simulation.impacts import impact_train
from nvh.simulation.machine import Machine
from nvh.simulation.tones import gearbox_tones
from nvh.simulation.troubles import noise_swell
from nvh.simulation.waveforms import Samples, gain, stream

_RING_DOWN_S = 0.2
_FEWEST_SAMPLES = 256
_UNITS = {"microphone": "Pa", "accelerometer": "m/s²"}


def simulate_run(
    gearbox: Gearbox,
    machine: Machine,
    *,
    selection: str | None = None,
    rpm: float | None = None,
    fault: Fault | None = None,
    conditions: Conditions | None = None,
    duration_s: float = 10.0,
    sample_rate_hz: float = 25_600.0,
    seed: int = 0,
    file: str = "simulated",
    baseline: bool = False,
) -> Run:
    """Record `machine` at the nominal speed `rpm`, by default in the gearbox's first selection.

    With the same seed, runs with and without a fault differ by the fault alone.
    """
    from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

    conditions = conditions or Conditions()
    selection = next(iter(gearbox.all_selections())) if selection is None else selection
    if conditions.speed_profile and rpm is None:
        rpm = max(corner_rpm for _, corner_rpm in conditions.speed_profile) or None
    rpm = gearbox.nominal_rpm(rpm)
    count = _sample_count(duration_s, sample_rate_hz)
    if fault:
        check_fault(gearbox, fault)
    motion = solve_selection(gearbox, selection, belt_slip=machine.belt_slip())
    room = conditions.room
    if conditions.sensor == "accelerometer":
        room = replace(room, direct_to_reverberant_db=None, fan_db=None)

    # The FFT's convolution is circular: what wraps round lands in a lead-in that is thrown away.
    echo = acoustics.room_impulse_response(room, sample_rate_hz)
    length = next_fast_len(count + len(echo) + round(_RING_DOWN_S * sample_rate_hz), real=True)
    time_s = np.arange(count - length, count) / sample_rate_hz
    turns = input_turns(time_s, conditions, rpm=rpm, duration_s=duration_s, seed=seed)
    hz = rfftfreq(length, 1 / sample_rate_hz).astype(np.float32)
    air = rfft(echo, length) * gain(conditions.gain_db)
    path = acoustics.housing_response(machine.resonances, hz) * air

    density = acoustics.friction_density(machine) * np.abs(path) ** 2
    density += acoustics.room_noise_density(room, hz)
    noise = _noise(density * (length * sample_rate_hz / 2), seed)
    input_hz = conditions.true_rpm(rpm) / 60
    tones = gearbox_tones(gearbox, machine, motion, turns, time_s, input_hz=input_hz, fault=fault)
    if conditions.speed_profile:
        # Tones have their drawn level at the nominal speed, and fade away towards a standstill.
        tones *= np.sqrt(profile_rpm(conditions, time_s) / rpm)
    if troubles := conditions.troubles:
        swell = noise_swell(
            gearbox, machine, motion, troubles, turns, time_s, mains_hz=room.mains_hz
        )
        noise = rfft(irfft(noise, length) * swell)
    spectrum = rfft(tones) * path + noise
    train = impact_train(gearbox, machine, motion, turns, fault, seed=seed) if fault else None
    if fault and train is not None:
        mode = acoustics.rung_mode(machine, fault.component, sample_rate_hz)
        ringing = rfft(train) * acoustics.ring_response(machine, mode, hz) * air
        band = (hz > mode.hz * 2 ** (-1 / 6)) & (hz < mode.hz * 2 ** (1 / 6))
        to_noise = float(np.linalg.norm(noise[band]) / np.linalg.norm(ringing[band]))
        spectrum += ringing * (to_noise * gain(fault.severity))
    samples = irfft(spectrum, length)[-count:]
    samples += acoustics.background_tones(room, time_s[-count:], seed=seed)

    run = Run(
        file,
        Channel(samples, sample_rate_hz, conditions.sensor, _UNITS[conditions.sensor]),
        selection=selection,
        rpm=rpm,
        sensor=conditions.sensor,
        baseline=baseline,
    )
    if pulses := conditions.tacho_pulses_per_rev:
        tacho = Channel(tacho_volts(pulses * turns[-count:]), sample_rate_hz, "tacho", "V")
        return replace(run, tacho=tacho, pulses_per_rev=pulses)
    return run


def _sample_count(duration_s: float, sample_rate_hz: float) -> int:
    count = duration_s * sample_rate_hz
    if not (duration_s > 0 and _FEWEST_SAMPLES <= count <= limits.SAMPLES_IN_CHANNEL):
        raise InputError(
            f"{duration_s:g} s at {sample_rate_hz:g} Hz cannot be simulated",
            place="duration_s",
            remedy=f"Ask for {_FEWEST_SAMPLES} to {limits.SAMPLES_IN_CHANNEL:,} samples",
        )
    return round(count)


def _noise(bin_power: Samples, seed: int) -> Spectrum:
    parts = stream(seed, "noise").standard_normal(2 * len(bin_power), np.float32)
    return np.asarray(parts.view(np.complex64) * np.sqrt(bin_power) / math.sqrt(2), np.complex64)
