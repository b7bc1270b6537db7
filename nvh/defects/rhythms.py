"""Rhythms: rates at which an envelope spectrum has a line and its harmonics."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from nvh.defects.envelope import Envelopes
from nvh.dsp.arrays import TINY, Flags, Floats
from nvh.expected import off_harmonic_hz

HARMONICS = 3
# Noise alone reaches this surprise in one bin of 3,000.
VISIBLE = 8.0
_LINE_REACH_BINS = 2
_TRIAL_OFFSETS_BINS = np.arange(-4, 5) / 6
# With 2 % of random slip, a line is wider than a bin only from about this many bins up.
_BROAD_FROM_BIN = 600
# How far a line may lie from a shaft's harmonic and still be the shaft's: a strong line is placed
# to a fraction of a bin, a faint one hardly, and the speed itself is not exact.
_PLACED_WITHIN_BINS = (0.2, 0.7)
_SPEED_ERROR = 3e-4
_SPEED_ERROR_WITHOUT_TEETH = 1e-3


@dataclass(frozen=True, eq=False)
class Rhythms:
    """Parallel arrays with one entry for each rhythm of each band.

    `surprise` has a column for each harmonic; `depth` is the harmonics' geometric mean and
    `first_depth` that of the first alone. `synchronous` rhythms belong to a shaft or a mesh.
    """

    band: np.ndarray
    hz: Floats
    surprise: Floats
    depth: Floats
    first_depth: Floats
    synchronous: Flags


def find_rhythms(
    envelopes: Envelopes, *, rates_hz: Sequence[float], mesh_hz: Sequence[float]
) -> Rhythms:
    """Every visible envelope line, with the rate that lines up its harmonics best."""
    count = envelopes.depth.shape[1]
    highest = ndimage.maximum_filter1d(envelopes.depth, 2 * _LINE_REACH_BINS + 1, axis=1)
    peaks = (envelopes.depth == highest) & (envelopes.surprise > VISIBLE / 2)
    peaks[:, : round(envelopes.slowest_hz / envelopes.bin_hz)] = False
    peaks[:, (count - 4) // 2 :] = False
    band, line = np.nonzero(peaks)
    bins = _harmonic_bins(envelopes.depth, band, line)
    inside = bins < count - 1
    at = (band[:, None], np.minimum(bins, count - 2))
    depth, surprise = inside * envelopes.depth[at], inside * envelopes.surprise[at]
    hz, reach_hz = _placed(envelopes, at, surprise)
    reach_hz += hz * (_SPEED_ERROR if mesh_hz else _SPEED_ERROR_WITHOUT_TEETH)
    broad = inside & (bins > _BROAD_FROM_BIN) & (envelopes.broad_surprise[at] > VISIBLE)
    depth = np.maximum(depth, broad * envelopes.broad_depth[at])
    surprise = np.maximum(surprise, broad * envelopes.broad_surprise[at])
    seen = depth > 0
    mean_depth = np.exp(np.log(np.where(seen, depth, 1)).sum(axis=1) / seen.sum(axis=1))
    synchronous = _of_a_shaft(envelopes, band, hz, reach_hz, rates_hz)
    for rate_hz in mesh_hz:
        synchronous |= off_harmonic_hz(hz, rate_hz) < reach_hz + envelopes.bin_hz / 2
    return Rhythms(
        band, hz, surprise, np.minimum(mean_depth, 2 * depth[:, 0]), depth[:, 0], synchronous
    )


def line_surprise(envelopes: Envelopes, band: np.ndarray | int, hz: Floats) -> Floats:
    """The surprise in the bins either side of each frequency; 0 outside the spectrum."""
    position = np.asarray(hz) / envelopes.bin_hz
    inside = (position > 1) & (position < envelopes.surprise.shape[1] - 1)
    below = np.where(inside, position, 0).astype(int)
    return inside * np.maximum(envelopes.surprise[band, below], envelopes.surprise[band, below + 1])


def _harmonic_bins(depth: Floats, band: np.ndarray, line: np.ndarray) -> np.ndarray:
    """For each line, the bins of its harmonics at the rate within its bin that suits them best."""
    trials = line[:, None] + _TRIAL_OFFSETS_BINS
    bins = np.rint(trials[..., None] * np.arange(1, HARMONICS + 1)).astype(int)
    bins[..., 0] = line[:, None]
    heights = depth[band[:, None, None], np.minimum(bins, depth.shape[1] - 1)]
    return bins[np.arange(len(line)), np.log(heights + 1e-6).sum(axis=2).argmax(axis=1)]


def _placed(
    envelopes: Envelopes, at: tuple[np.ndarray, np.ndarray], surprise: Floats
) -> tuple[Floats, Floats]:
    """Each rhythm's rate between the bins, from all its visible harmonics, and its uncertainty."""
    band, bins = at
    below, centre, above = (np.square(envelopes.depth[band, bins + step]) for step in (-1, 0, 1))
    # Under a nearly flat window, the two bins around a line share it like the arms of a lever.
    beside = np.sqrt(np.maximum(below, above)) - 0.5 * np.sqrt(np.minimum(below, above))
    offset = np.sign(above - below) * beside / (np.sqrt(centre) + beside + TINY)
    harmonic = np.arange(1, HARMONICS + 1)
    weights = harmonic**2 * np.minimum(surprise, 100) * ((surprise > VISIBLE) | (harmonic == 1))
    position = (weights * (bins + offset) / harmonic).sum(axis=1) / weights.sum(axis=1)
    hz = position * envelopes.bin_hz
    within_bins = np.clip(4 / np.sqrt(weights.sum(axis=1)), *_PLACED_WITHIN_BINS)
    return hz, within_bins * envelopes.bin_hz


def _of_a_shaft(
    envelopes: Envelopes, band: np.ndarray, hz: Floats, reach_hz: Floats, rates_hz: Sequence[float]
) -> Flags:
    """On a low harmonic of a shaft, or on a higher one whose neighbours show too."""
    found = np.zeros(len(hz), bool)
    in_any_band = ndimage.maximum_filter1d(envelopes.surprise.max(axis=0), 2, origin=-1)

    def shows(lines_hz: Floats) -> Flags:
        bins = np.minimum(lines_hz / envelopes.bin_hz, len(in_any_band) - 1).astype(int)
        return (in_any_band[bins] > 2 * VISIBLE) & (bins > 1)

    rates = np.array([rate for rate in rates_hz if rate > 3 * envelopes.bin_hz])
    for rate_hz in rates.tolist():
        harmonic = np.maximum(np.rint(hz / rate_hz), 1)
        beside_hz = np.maximum(harmonic[:, None] + [-2, -1, 1, 2], 0) * rate_hz
        here = line_surprise(envelopes, band[:, None], beside_hz).max(axis=1) > VISIBLE
        in_series = here | (shows(beside_hz).sum(axis=1) >= 2) | (harmonic <= 2)
        found |= in_series & (off_harmonic_hz(hz, rate_hz) <= reach_hz)
    # Two shafts that both modulate also do so at the sum and the difference of their rates.
    for one, other in itertools.combinations(rates[shows(rates)].tolist(), 2):
        for mixed_hz in (other - one, other + one):
            found |= np.abs(hz - mixed_hz) <= reach_hz
    return found
