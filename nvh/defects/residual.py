"""What is left of a recording once its tones are gone: where impacts can be seen."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from nvh.dsp.arrays import Complexes, Floats
from nvh.dsp.spectrum import Spectrum
from nvh.dsp.tones import Tone
from nvh.expected import ExpectedLines, on_series
from nvh.speed.view import AngleView

TAPER = 0.05
# A fan or a pump has a few low harmonics; impacts ring far above their own rate.
FAN_HARMONICS = 6
# The elements of a sound bearing pass smoothly, with a dozen or so low harmonics.
_SMOOTH_HARMONICS = 20
_LOWEST_RINGING_HZ = 2000.0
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


def whitened_pieces(view: AngleView, sample_rate_hz: float, *, piece_s: float) -> Pieces:
    """Pieces of about `piece_s` or more, scaled by the floor so that noise has unit power."""
    samples, spectrum = view.samples, view.spectrum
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


def without_fixed_tones(view: AngleView) -> Floats:
    """A gain that removes hum and fans wherever the change to shaft angle has smeared them."""
    slowest, fastest = view.track.relative_range
    gain = np.ones(len(view.spectrum.power))
    for tone in view.tones.smeared:
        _suppress(gain, view.spectrum, tone, fastest=fastest, slowest=slowest)
    return gain


def without_tones(view: AngleView, *, keeping: Collection[Tone] = ()) -> Floats:
    """A gain that removes every tone: any two beat, and a beat looks like a fault."""
    gain = without_fixed_tones(view)
    for tone in view.tones.turning:
        if tone not in keeping:
            _suppress(gain, view.spectrum, tone)
    return gain


def harmonic_trains(
    view: AngleView, expected: ExpectedLines, rates_hz: Sequence[float]
) -> set[Tone]:
    """Runs of high harmonics of some rate that no shaft or mesh explains.

    A bearing that slips very little makes such a train, and removing it would remove the fault.
    """
    tones = view.tones.turning
    hz = np.array([tone.hz for tone in tones])
    reach_hz = np.array([expected.reach_hz(tone) for tone in tones])
    explained = np.array(
        [bool(expected.near(*line)) for line in zip(hz, reach_hz, strict=True)], bool
    )
    for rate_hz in rates_hz:
        explained |= on_series(hz, reach_hz, rate_hz)
    others = np.flatnonzero(~explained)
    hz, within_hz = hz[others], view.spectrum.bin_hz / 2
    found: set[int] = set()
    for skip in range(1, min(_NEIGHBOURS + 1, len(hz))):
        low_hz, gap_hz = hz[:-skip], hz[skip:] - hz[:-skip]
        number = np.maximum(np.rint(low_hz / gap_hz), 1)
        wanted_hz = low_hz * (1 + np.arange(_FEWEST_IN_A_TRAIN)[:, None] / number)
        first, last = (np.searchsorted(hz, wanted_hz + side * within_hz) for side in (-1, 1))
        is_train = (last > first).all(axis=0) & (number > FAN_HARMONICS)
        is_train &= (low_hz > _LOWEST_RINGING_HZ) | (number > _SMOOTH_HARMONICS)
        found.update(first[:, is_train].ravel().tolist())
    return {tones[others[index]] for index in found}


def _bins(spectrum: Spectrum, low_hz: float, high_hz: float) -> slice:
    return slice(max(round(low_hz / spectrum.bin_hz) - 1, 0), round(high_hz / spectrum.bin_hz) + 2)


def _suppress(
    gain: Floats, spectrum: Spectrum, tone: Tone, *, fastest: float = 1.0, slowest: float = 1.0
) -> None:
    bins = _bins(spectrum, tone.low_hz / fastest, tone.high_hz / slowest)
    floor = spectrum.floor[bins]
    gain[bins] = np.minimum(gain[bins], floor / np.maximum(spectrum.power[bins], floor))
    # The pieces' flat window spreads a strong tone further than the spectrum shows.
    leak_hz = min(math.sqrt(tone.prominence) / 2, 2 / TAPER) / math.pi * spectrum.bin_hz
    if leak_hz > tone.high_hz - tone.hz:
        gain[_bins(spectrum, tone.hz - leak_hz, tone.hz + leak_hz)] = 0
