"""The speed of a machine without teeth, as a probability over all speeds near the stated one.

Each harmonic of a shaft multiplies the odds of a speed by how much stronger the spectrum is there
than at the other speeds' places, so a crowded spectrum proves less than a clean one. Envelope
families count too, as a shaft's rate or a bearing's.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from nvh.dsp.arrays import TINY, Floats
from nvh.dsp.families import Family
from nvh.dsp.fixed_tones import MAINS_HZ, MAINS_TOLERANCE
from nvh.dsp.spectrum import Spectrum, noise_floor
from nvh.dsp.tones import Tone
from nvh.thresholds import LABEL_ERROR, LABEL_SCATTER, SPEED_ERROR

_OFFSETS = np.arange(-1.2 * LABEL_ERROR, 1.2 * LABEL_ERROR, 1e-4)
# The chance that each harmonic of a shaft makes a line. Assumed.
_SOUNDS = (0.9, 0.7, 0.6, 0.5, 0.4, 0.4, 0.3, 0.3)
# Harmonics of one foreign tone match together, so they are not independent witnesses,
# least of all where the first is missing.
_OVERTONE_WEIGHTS = (0.7, 0.4)
_NOISE_PEAK = 3.0
# Once a line is 20 dB over that, how many match says more than how loud one is.
_CLEAR = 4.6
_FAINTEST = 0.05
_UNSTEADY = 0.001
_ON_MAINS = 0.7
_SAME_SPEED = 0.01


@dataclass(frozen=True)
class ShaftSpeed:
    """`probability` is that of the speed lying within 1 % of `hz`, and `error` its relative
    standard error if it does. `evidence` is the log of the odds that the lines give it, and
    `impacts` the summed power of the envelope's families, which a wrong track blurs."""

    hz: float
    probability: float
    error: float
    evidence: float
    impacts: float


def shaft_speed(
    spectrum: Spectrum,
    tones: Sequence[Tone],
    shaft_orders: Sequence[float],
    nominal_hz: float,
    families: Sequence[Family] = (),
    bearing_orders: Sequence[tuple[float, float]] = (),
) -> ShaftSpeed:
    """`bearing_orders` are defect orders, each with its relative standard deviation."""
    speeds_hz = nominal_hz * (1 + _OFFSETS)
    by_spectrum = sum(_harmonic_evidence(spectrum, order * speeds_hz) for order in shaft_orders)
    # The shafts may also be silent, and then any match is chance.
    evidence = np.logaddexp(by_spectrum + math.log(1 - _SOUNDS[0]), 0)
    rates = [*((order, 0.001) for order in shaft_orders), *bearing_orders]
    for family in (one for one in families if one.harmonics > 1):
        spread = np.hypot([one for _, one in rates], family.error_hz / family.hz)
        off = np.log(family.hz / np.outer(speeds_hz, [order for order, _ in rates])) / spread
        density = (np.exp(-0.5 * off**2) / spread).sum(axis=1)
        evidence += np.log(0.5 + 0.5 * density / max(density.mean(), 1.0))
    # Student's t: most labels are within a few per cent, and some are far out.
    prior = (1 + (_OFFSETS / LABEL_SCATTER) ** 2 / 3) ** -2
    odds = prior * np.exp(evidence - evidence.max())
    probability = odds / odds.sum()
    best = int(probability.argmax())
    near = probability * (np.abs(_OFFSETS - _OFFSETS[best]) < _SAME_SPEED)
    hz = float(near @ speeds_hz / near.sum())
    error = float(np.sqrt(near @ (speeds_hz / hz - 1) ** 2 / near.sum()))
    # A motor's synchronous speed can pass for its shaft's in the spectrum, but not in the envelope.
    for lines in (families, sorted(tones, key=lambda tone: -tone.power)):
        exact = [
            one.hz / order
            for one in lines
            for order in shaft_orders
            if abs(one.hz / (order * hz) - 1) < 2 * error + SPEED_ERROR
        ]
        if exact:
            hz = exact[0]
            break
    impacts = sum(family.depth**2 for family in families if not family.spread_hz)
    return ShaftSpeed(hz, float(near.sum()), error, float(evidence[best]), impacts)


def _harmonic_evidence(spectrum: Spectrum, rates_hz: Floats) -> Floats:
    """The log of the odds that a shaft's harmonics give each of these rates, over its silence."""
    middle_hz = float(rates_hz.mean())
    peaks_hz, width_hz, strength = _peaks(spectrum, middle_hz)
    odds = []
    for n, chance in enumerate(_SOUNDS, 1):
        near = np.abs(peaks_hz / (n * middle_hz) - 1) < 1.2 * _OFFSETS[-1]
        off = (n * rates_hz[:, None] - peaks_hz[near]) / width_hz[near]
        there = (strength[near] * np.exp(-0.5 * off**2)).max(axis=1, initial=0)
        odds.append(1 + chance / (1 - chance) * there / (there.mean() + _FAINTEST))
    with_first, without = _OVERTONE_WEIGHTS
    weight = with_first + (without - with_first) / odds[0]
    return np.log(odds[0]) + weight * np.log(odds[1:]).sum(axis=0)


def _peaks(spectrum: Spectrum, rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """Those among a shaft's first harmonics: where, how exactly, and how far they stand out."""
    count = int((len(_SOUNDS) + 1) * (1 + _OFFSETS[-1]) * rate_hz / spectrum.bin_hz) + 8
    power = spectrum.power[:count]
    # A floor one order wide, which a line smeared by unsteady speed does not lift.
    floor = noise_floor(power, spectrum.averages, width=max(int(rate_hz / spectrum.bin_hz), 24))
    floor = np.maximum(floor, 1e-3 * spectrum.floor[:count])
    level = np.log(np.maximum(power / (_NOISE_PEAK * floor), 0.01))
    peaks = signal.find_peaks(level, height=0)[0]
    below, at, above = level[peaks - 1], level[peaks], level[peaks + 1]
    # A parabola through the levels puts a peak between its bins.
    hz = (peaks + (above - below) / (4 * at - 2 * (above + below) + TINY)) * spectrum.bin_hz
    width_hz = np.hypot(spectrum.bin_hz * (0.2 + 0.4 / (1 + at)), _UNSTEADY * hz)
    excess = at - 0.8 * np.maximum(at - _CLEAR, 0)
    for mains_hz in MAINS_HZ:
        away_hz = np.abs(hz - mains_hz * np.maximum(np.rint(hz / mains_hz), 1))
        excess[away_hz < MAINS_TOLERANCE / 2 * hz + spectrum.bin_hz / 4] *= _ON_MAINS
    return hz, width_hz, np.expm1(excess / 2)
