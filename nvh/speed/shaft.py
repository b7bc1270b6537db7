"""The speed of a machine without teeth, as a probability over all speeds near the stated one.

Each harmonic of a shaft multiplies the odds of a speed by how much stronger the spectrum is there
than at the other speeds' places, so a crowded spectrum proves less than a clean one. Envelope
families count too, as a shaft's rate or a bearing's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvh.dsp.arrays import Floats
from nvh.dsp.families import Family
from nvh.dsp.fixed_tones import MAINS_HZ, MAINS_TOLERANCE
from nvh.dsp.spectrum import Spectrum, noise_floor
from nvh.dsp.tones import Tone
from nvh.thresholds import LABEL_ERROR, LABEL_SCATTER, SPEED_ERROR

_OFFSETS = np.arange(-1.2 * LABEL_ERROR, 1.2 * LABEL_ERROR, 1e-4)
# The chance that each harmonic of a shaft makes a line. Assumed.
_SOUNDS = (0.9, 0.7, 0.6, 0.5, 0.4, 0.4, 0.3, 0.3)
# Harmonics of one foreign tone match together, so they are not independent witnesses.
_OVERTONE_WEIGHT = 0.7
_NOISE_PEAK = 3.0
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
    evidence = np.zeros(len(speeds_hz))
    for order in shaft_orders:
        strength = _line_strength(spectrum, order * nominal_hz)
        for n, chance in enumerate(_SOUNDS, 1):
            there = np.interp(n * order * speeds_hz / spectrum.bin_hz, *strength, right=0.0) + 0.05
            odds = 1 - chance + chance * there / there.mean()
            evidence += np.log(odds) * (1 if n == 1 else _OVERTONE_WEIGHT)
    rates = [*((order, 0.001) for order in shaft_orders), *bearing_orders]
    for family in (one for one in families if one.harmonics > 1):
        spread = np.hypot([one for _, one in rates], family.error_hz / family.hz)
        off = np.log(family.hz / np.outer(speeds_hz, [order for order, _ in rates])) / spread
        density = (np.exp(-0.5 * off**2) / spread).sum(axis=1)
        evidence += np.log(0.5 + 0.5 * density / max(density.mean(), 1.0))
    # Student's t: most labels are within a few per cent, and some are far out.
    log_odds = evidence - 2 * np.log1p((_OFFSETS / LABEL_SCATTER) ** 2 / 3)
    probability = np.exp(log_odds - log_odds.max())
    probability /= probability.sum()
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


def _line_strength(spectrum: Spectrum, rate_hz: float) -> tuple[Floats, Floats]:
    """Finely spaced bins, and how far the spectrum there stands out; 0 in noise."""
    count = int((len(_SOUNDS) + 1) * (1 + _OFFSETS[-1]) * rate_hz / spectrum.bin_hz) + 8
    power = spectrum.power[:count]
    # A floor one order wide, which a line smeared by unsteady speed does not lift.
    floor = noise_floor(power, spectrum.averages, width=max(int(rate_hz / spectrum.bin_hz), 24))
    level = np.log(
        np.maximum(power, 0.1 * floor) / np.maximum(floor, 1e-3 * spectrum.floor[:count])
    )
    bins = np.arange(1, len(level) - 1, 0.125)
    # A parabola through the levels puts a peak between its bins.
    nearest = np.minimum(np.rint(bins).astype(int), len(level) - 2)
    below, at, above, off = level[nearest - 1], level[nearest], level[nearest + 1], bins - nearest
    fine = at + off * (above - below) / 2 + off**2 * (above + below - 2 * at) / 2
    excess = np.maximum(fine - np.log(_NOISE_PEAK), 0)
    hz = bins * spectrum.bin_hz
    for mains_hz in MAINS_HZ:
        away_hz = np.abs(hz - mains_hz * np.maximum(np.rint(hz / mains_hz), 1))
        excess[away_hz < MAINS_TOLERANCE / 2 * hz + spectrum.bin_hz] *= 0.7
    return bins, np.expm1(excess / 2)
