"""Synchronous averages: what repeats exactly once in each turn of a gear."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, special

from nvh.dsp.arrays import TINY, Complexes, Flags, Floats
from nvh.dsp.envelope import band_grid
from nvh.dsp.whitening import Pieces

FEWEST_TURNS = 6
_LOW_ORDERS = 4
_FEWEST_HARMONICS = 24
_NARROWEST_HZ = 200.0
_RINGING_SHARES = (0.05, 0.2)
_BETWEEN = 0.382
_OVER_ONE_OFF = 3.0
# An impact rings for a millisecond or two, so its envelope has harmonics only this far up.
_PULSE_REACH_HZ = 400.0
_PULSE_HARMONICS = (3, 8)
_KERNEL = np.arange(-2, 4)
_DRAWN_POINTS = 720


@dataclass(frozen=True, eq=False)
class SynchronousAverage:
    """The sharpest peak in the average over all turns, in the band where it is clearest.

    `significance` is 1 where harmonics with random phases line up so well only by a false alarm.
    `depth` is as for an envelope spectrum: twice the peak's share of the band's power, noise
    included. `shape` is the average's envelope over one turn, relative to that power.
    """

    band_hz: tuple[float, float]
    significance: float
    depth: float
    shape: Floats


def synchronous_average(
    pieces: Pieces,
    rate_hz: float,
    *,
    tones_hz: Sequence[float],
    other_rates_hz: Sequence[float],
    false_alarm: float,
) -> SynchronousAverage | None:
    """The average without `tones_hz` and without what other gears repeat as well.

    Averaging whole turns keeps just the harmonics of their rate, so those are picked from the
    transform. None where the recording holds too few turns or harmonics.
    """
    turns = rate_hz / pieces.bin_hz
    count = int((pieces.bins.shape[1] - len(_KERNEL)) / turns)
    if turns < FEWEST_TURNS or count < _FEWEST_HARMONICS:
        return None
    hz = np.arange(1, count + 1) * rate_hz
    own = _own_harmonics(hz, tones_hz, other_rates_hz, pieces.bin_hz)
    harmonics = _at_frequencies(pieces, hz) * own
    # A single knock or a switch-on lines up at any rate, so also between the harmonics.
    between = _at_frequencies(pieces, hz - _BETWEEN * rate_hz) * own
    grid = list(band_grid(count, max(_FEWEST_HARMONICS, int(_NARROWEST_HZ / rate_hz)), count / 2))
    # Each band has about as many independent angles as harmonics, and is sampled twice as finely.
    tried = 2 * sum(width * len(starts) for width, starts in grid) * (len(other_rates_hz) + 1)
    needed = math.log(tried / false_alarm)
    best = (-math.inf, 0.0, 0.0, 0, count)
    for width, starts in grid:
        bands = harmonics[:, starts[:, None] + np.arange(width)]
        significance = _concentration(bands) / needed
        for index in np.flatnonzero(significance >= min(1, significance.max())).tolist():
            band = slice(starts[index], starts[index] + width)
            peaks = (float(_envelope(values[:, band]).max()) for values in (harmonics, between))
            recurs = next(peaks) / (_OVER_ONE_OFF * next(peaks) + TINY)
            significance[index] = min(significance[index], recurs)
            depth = _depth(_shape(bands[:, index], turns), rate_hz)
            merit = min(significance[index], 1 + depth)
            best = max(best, (merit, float(significance[index]), depth, int(starts[index]), width))
    _, significance_found, depth, start, width = best
    shape = _shape(harmonics[:, start : start + width], turns)
    step = -(-len(shape) // _DRAWN_POINTS)
    return SynchronousAverage(
        (float(hz[start]), float(hz[start + width - 1])),
        significance_found,
        depth,
        np.maximum.reduceat(shape, np.arange(0, len(shape), step)),
    )


def _shape(band: Complexes, turns: float) -> Floats:
    noise = band.shape[1] * turns
    return _envelope(band) / (noise + float(np.square(np.abs(band)).sum(axis=1).mean()))


def _depth(shape: Floats, rate_hz: float) -> float:
    lines = 2 * np.abs(fft.rfft(shape, norm="forward"))
    count = int(np.clip(_PULSE_REACH_HZ / rate_hz, *_PULSE_HARMONICS))
    return float(np.median(lines[1 : 1 + count]))


def neg_log_p(ratio: Floats, averages: int) -> Floats:
    """Minus the logarithm of the chance that averaged noise reaches this multiple of its mean."""
    chance = special.gammaincc(averages, averages * ratio.astype(float))
    return np.where(chance > 0, -np.log(chance + 1e-300), averages * ratio)


def _own_harmonics(
    hz: Floats, tones_hz: Sequence[float], other_rates_hz: Sequence[float], bin_hz: float
) -> Flags:
    own = np.arange(len(hz)) >= _LOW_ORDERS
    rate_hz = float(hz[0])
    for tone_hz in tones_hz:
        nearest = round(tone_hz / rate_hz) - 1
        if 0 <= nearest < len(hz) and abs(hz[nearest] - tone_hz) < 3 * bin_hz:
            own[nearest] = False
    return own & unshared(hz, other_rates_hz, bin_hz)


def unshared(hz: Floats, other_rates_hz: Sequence[float], bin_hz: float) -> Flags:
    """Which harmonics of one gear are not harmonics of another as well.

    A slower gear whose harmonics hold all of these is passed over: the two are compared instead.
    """
    own = np.ones(len(hz), bool)
    for other_hz in other_rates_hz:
        shared = np.abs(hz - other_hz * np.rint(hz / other_hz)) < bin_hz
        if shared.mean() < 0.6:
            own &= ~shared
    return own


def _at_frequencies(pieces: Pieces, hz: Floats) -> Complexes:
    """The transform between its bins, with phases counted from the start of the recording."""
    position = hz / pieces.bin_hz
    bins = position.astype(int)[:, None] + _KERNEL
    offset = position[:, None] - bins
    kernel = np.sinc(offset) * np.exp(-1j * np.pi * offset)
    values = (pieces.bins[:, bins] * kernel).sum(axis=2)
    return (values * np.exp(-2j * np.pi * np.outer(pieces.starts_s, hz))).astype(np.complex64)


def _envelope(harmonics: Complexes) -> Floats:
    """Power against angle, averaged over the pieces along the first axis."""
    length = fft.next_fast_len(2 * harmonics.shape[-1])
    return np.square(np.abs(fft.ifft(harmonics, length, norm="forward"))).mean(axis=0)


def _concentration(bands: Complexes) -> Floats:
    """Minus the log of the chance that random phases put so much power into one part of the turn.

    An impact may ring for a moment or for a quarter of a turn, so several lengths are tried. The
    largest lines are cut down, so that a few cannot make a peak.
    """
    size = np.abs(bands)
    ceiling = np.quantile(size, 0.85, axis=-1, keepdims=True)
    clipped = np.minimum(size, ceiling)
    envelope = _envelope(bands * (clipped / (size + TINY)))
    envelope /= envelope.mean(axis=-1, keepdims=True) + TINY
    # Lines of unequal size give fewer independent angles than their number.
    power = np.square(clipped, dtype=float).mean(axis=0)
    angles = power.sum(axis=-1) ** 2 / (np.square(power).sum(axis=-1) + TINY)
    found = neg_log_p(envelope.max(axis=-1), len(bands))
    for share in _RINGING_SHARES:
        length = max(round(share * envelope.shape[-1]), 1)
        mean = ndimage.uniform_filter1d(envelope, length, mode="wrap").max(axis=-1)
        inside = np.maximum(share * angles, 1) * len(bands)
        chance = special.betaincc(inside, inside * (1 / share - 1), np.minimum(share * mean, 1))
        found = np.maximum(found, -np.log(chance + 1e-300))
    return found
