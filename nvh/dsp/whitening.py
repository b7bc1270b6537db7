"""Pre-whitening: a signal scaled by its noise floor and rid of its tones, so that impacts show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from nvh.dsp.arrays import Complexes, Floats
from nvh.dsp.spectrum import Spectrum
from nvh.dsp.tones import Tone

TAPER = 0.05
# Fans, and the elements of a healthy bearing, pass smoothly: they have only the low harmonics.
_LOW_HARMONICS = 12
_FEWEST_IN_A_TRAIN = 4
_NEIGHBOURS = 12
# Bands this far under the whole signal hold rounding errors, which repeat with the tones.
_DEEPEST_BAND = 1e-6


@dataclass(frozen=True, eq=False)
class Pieces:
    """Fourier transforms of consecutive stretches of a signal, one in each row."""

    bins: Complexes
    bin_hz: float
    starts_s: Floats

    def scaled(self, gain: Floats, spectrum: Spectrum) -> Pieces:
        """Multiplied by a gain that is given on the bins of `spectrum`."""
        position = np.arange(self.bins.shape[1]) * (self.bin_hz / spectrum.bin_hz)
        on_bins = np.interp(position, np.arange(len(gain)), gain).astype(np.float32)
        return Pieces(self.bins * on_bins, self.bin_hz, self.starts_s)


def whitened_pieces(
    samples: Floats, sample_rate_hz: float, spectrum: Spectrum, *, piece_s: float
) -> Pieces:
    """Pieces of about `piece_s` or more, scaled by the floor so that noise has unit power."""
    count = max(int(len(samples) / sample_rate_hz / piece_s), 1)
    length = fft.prev_fast_len(len(samples) // count, real=True)
    edge = int(TAPER * length)
    ramp = np.sin(np.linspace(0, np.pi / 2, edge, dtype=np.float32)) ** 2
    starts = np.linspace(0, len(samples) - length, count).astype(int)
    rows = np.stack([samples[start : start + length] for start in starts])
    rows[:, :edge] *= ramp
    rows[:, -edge:] *= ramp[::-1]
    bin_hz = sample_rate_hz / length
    bins = fft.rfft(rows, overwrite_x=True)[:, : int(spectrum.top_hz / bin_hz)]
    floor = np.maximum(spectrum.floor, _DEEPEST_BAND * spectrum.power.mean())
    gain = np.sqrt(2 * spectrum.bin_hz / (floor * sample_rate_hz * length))
    return Pieces(bins, bin_hz, starts / sample_rate_hz).scaled(gain, spectrum)


def notches(
    spectrum: Spectrum, tones: Iterable[Tone], speed_range: tuple[float, float] = (1.0, 1.0)
) -> Floats:
    """A gain that removes the tones, as far as order tracking over `speed_range` smears them."""
    slowest, fastest = speed_range
    to_floor = spectrum.floor / np.maximum(spectrum.power, spectrum.floor)
    gain = np.ones(len(to_floor))
    for tone in tones:
        bins = _bins(spectrum, tone.low_hz / fastest, tone.high_hz / slowest)
        gain[bins] = np.minimum(gain[bins], to_floor[bins])
        # The pieces' flat window spreads a strong tone further than the spectrum shows.
        leak_hz = min(math.sqrt(tone.prominence) / 2, 2 / TAPER) / math.pi * spectrum.bin_hz
        if leak_hz > tone.high_hz - tone.hz:
            gain[_bins(spectrum, tone.hz - leak_hz, tone.hz + leak_hz)] = 0
    return gain


def harmonic_trains(tones: Sequence[Tone], within_hz: float) -> set[Tone]:
    """Those of the ascending tones that are consecutive high harmonics of some rate.

    A bearing that slips very little makes such a train, and removing it would remove the fault.
    """
    hz = np.array([tone.hz for tone in tones])
    found: set[int] = set()
    for skip in range(1, min(_NEIGHBOURS + 1, len(hz))):
        low_hz, gap_hz = hz[:-skip], hz[skip:] - hz[:-skip]
        number = np.maximum(np.rint(low_hz / gap_hz), 1)
        wanted_hz = low_hz * (1 + np.arange(_FEWEST_IN_A_TRAIN)[:, None] / number)
        first, last = (np.searchsorted(hz, wanted_hz + side * within_hz) for side in (-1, 1))
        is_train = (last > first).all(axis=0) & (number > _LOW_HARMONICS)
        found.update(first[:, is_train].ravel().tolist())
    return {tones[index] for index in found}


def _bins(spectrum: Spectrum, low_hz: float, high_hz: float) -> slice:
    return slice(max(round(low_hz / spectrum.bin_hz) - 1, 0), round(high_hz / spectrum.bin_hz) + 2)
