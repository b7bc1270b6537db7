"""Envelope analysis: squared-envelope spectra of a whitened signal, in many bands.

The method is that of Randall and Antoni, "Rolling element bearing diagnostics: a tutorial",
Mechanical Systems and Signal Processing 25 (2011). No band is chosen beforehand.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from nvh.dsp.arrays import TINY, Flags, Floats
from nvh.dsp.spectrum import noise_floor
from nvh.dsp.whitening import TAPER, Pieces

_NARROWEST_HZ = 200.0
_WIDE_ENOUGH_HZ = 6400.0
# No band starts higher than this many times its width: a resonance fills it well enough.
_SHARPEST = 5
_LEAST_POWER = 0.3
_FEWEST_REPEATS = 6
_FLOOR_BINS = 96
_LOUDEST_KNOCK = 40.0
_WINDOW_TAPER = 0.2
# The bins over which that window spreads a line, allowing for the ends that are cut off.
LINE_BINS = (1 - 1.25 * _WINDOW_TAPER) / (1 - _WINDOW_TAPER) ** 2 / (1 - 2 * TAPER)


@dataclass(frozen=True, eq=False)
class Envelopes:
    """One row for each band, each the mean of so many `averages`.

    `power` is the square of each line's modulation depth, which is its amplitude over the squared
    envelope's mean: for short impacts, twice their share of the band's power. `floor` is the same
    for the noise. In a `tonal` band, trains of harmonics were left in the signal.
    """

    bands_hz: Floats
    tonal: Flags
    bin_hz: float
    averages: int
    power: Floats
    floor: Floats

    @property
    def slowest_hz(self) -> float:
        """Anything slower repeats too few times to count as periodic."""
        return _FEWEST_REPEATS * self.bin_hz

    @property
    def top_hz(self) -> float:
        return (self.power.shape[1] - 1) * self.bin_hz

    def depth(self, band: int, top_hz: float) -> Floats:
        """One band's envelope spectrum, from 0 Hz."""
        return np.sqrt(self.power[band, : int(top_hz / self.bin_hz) + 2])


def band_grid(top: int, narrowest: int, wide_enough: float) -> Iterator[tuple[int, np.ndarray]]:
    """Widths that double, each with the starts of its half-overlapping bands below `top`.

    Counted from zero and not from the top, so that the sample rate moves none but the last.
    """
    width = min(narrowest, top)
    while True:
        starts = np.arange(0, min(top - width, _SHARPEST * width) + 1, width // 2)
        if width / 8 < top - width - starts[-1] < width // 2:
            starts = np.append(starts, top - width)
        yield width, starts
        if width >= wide_enough or 1.25 * width > top:
            return
        width = min(2 * width, top)


def envelope_spectra(
    residual: Pieces,
    *,
    top_hz: float,
    with_trains: Pieces | None = None,
    trains_hz: Sequence[float] = (),
) -> Envelopes:
    """Envelope spectra up to `top_hz`. Bands that hold several of `trains_hz` come a second time,
    from the signal `with_trains`."""
    pieces, total = residual.bins.shape
    bin_hz = residual.bin_hz
    kept = min(int(top_hz / bin_hz) + _FLOOR_BINS, total // 2)
    trains = np.sort(trains_hz) / bin_hz
    wide_enough = 0.99 * max(_WIDE_ENOUGH_HZ, 2 * top_hz) / bin_hz
    bands, tonal, powers, floors = [], [], [], []
    for width, every in band_grid(total, round(_NARROWEST_HZ / bin_hz), wide_enough):
        held = np.searchsorted(trains, every + width) - np.searchsorted(trains, every)
        for source, starts in ((residual, every), (with_trains, every[held >= 4])):
            if source is None or not len(starts):
                continue
            valid = min(kept, width // 2)
            power = sum(_envelope_power(row, starts, width, valid) for row in source.bins) / pieces
            padding = ((0, 0), (0, kept - valid))
            powers.append(np.pad(power, padding))
            floors.append(np.pad(noise_floor(power, pieces, width=_FLOOR_BINS), padding))
            bands.append(np.column_stack([starts, starts + width]) * bin_hz)
            tonal += [source is with_trains] * len(starts)
    floor = np.maximum(np.concatenate(floors), np.float32(1e-12))
    return Envelopes(
        np.concatenate(bands), np.array(tonal), bin_hz, pieces, np.concatenate(powers), floor
    )


def _envelope_power(bins: np.ndarray, starts: np.ndarray, width: int, kept: int) -> Floats:
    # Padded by the range that is kept, so that nothing folds into it.
    length = fft.next_fast_len(width + kept, real=True)
    analytic = fft.ifft(sliding_window_view(bins, width)[starts], length, overwrite_x=True)
    edge = int(TAPER * length)
    envelope = np.square(np.abs(analytic[:, edge : length - edge]))
    # One loud knock, a dropped tool, would otherwise drown all that is periodic.
    usual = np.median(envelope[:, :: 1 + length // 509], axis=1, keepdims=True) / np.log(2)
    np.minimum(envelope, _LOUDEST_KNOCK * usual + TINY, out=envelope)
    mean = envelope.mean(axis=1, keepdims=True)
    envelope -= mean
    taper = int(_WINDOW_TAPER * envelope.shape[1])
    ramp = np.sin(np.linspace(0, np.pi / 2, taper, dtype=np.float32)) ** 2
    envelope[:, :taper] *= ramp
    envelope[:, -taper:] *= ramp[::-1]
    # A band far under the floor that it was scaled by holds nothing that matters.
    mean = np.maximum(mean, _LEAST_POWER * width / length**2)
    lines = fft.rfft(envelope, length)[:, :kept]
    return np.square(np.abs(lines) * (2 / (mean * (envelope.shape[1] - taper))))
