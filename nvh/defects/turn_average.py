"""Synchronous averages: what repeats exactly once in each turn of a gear."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from nvh.defects.residual import Pieces
from nvh.defects.sighting import FALSE_ALARM
from nvh.dsp.arrays import TINY, Complexes, Flags, Floats

FEWEST_TURNS = 6
_LOW_ORDERS = 4
_FEWEST_HARMONICS = 24
_LEVELS = 7
_BETWEEN = 0.382
_OVER_ONE_OFF = 3.0
# An impact rings for a millisecond or two, so its envelope has harmonics only this far up.
_PULSE_REACH_HZ = 400.0
_PULSE_HARMONICS = (3, 8)
_KERNEL = np.arange(-2, 4)
_DRAWN_POINTS = 720


@dataclass(frozen=True, eq=False)
class TurnAverage:
    """The sharpest peak in the average over all turns, in the band where it is clearest.

    `significance` is 1 where harmonics with random phases would line up so well once in 10,000
    recordings. `depth` is as for an envelope spectrum: twice the peak's share of the band's power,
    noise included. `shape` is the average's envelope over one turn, relative to that power.
    """

    band_hz: tuple[float, float]
    significance: float
    depth: float
    shape: Floats


def turn_average(
    pieces: Pieces, rate_hz: float, *, tones_hz: Sequence[float], other_rates_hz: Sequence[float]
) -> TurnAverage | None:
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
    widths = [count >> level for level in range(_LEVELS + 1) if count >> level >= _FEWEST_HARMONICS]
    # Each band has about as many independent angles as harmonics, and is sampled twice as finely.
    tried = 4 * count * len(widths) * (len(other_rates_hz) + 1)
    needed = math.log(tried / FALSE_ALARM)
    best = (-math.inf, 0.0, 0.0, 0, count)
    for level, width in enumerate(widths):
        starts = np.arange(2 ** (level + 1) - 1) * (width // 2)
        bands = harmonics[:, starts[:, None] + np.arange(width)]
        significance = _surprise(_alignment(bands), len(bands)) / needed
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
    return TurnAverage(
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


def _surprise(ratio: Floats, averages: int) -> Floats:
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


def _alignment(bands: Complexes) -> Floats:
    """Peak over mean power, with the largest lines cut down so that a few cannot make a peak."""
    size = np.abs(bands)
    ceiling = np.quantile(size, 0.85, axis=-1, keepdims=True)
    envelope = _envelope(bands * np.minimum(1, ceiling / (size + TINY)))
    return envelope.max(axis=-1) / (envelope.mean(axis=-1) + TINY)
