"""Squared-envelope spectra of the residual, in every band of a dyadic tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from nvh.defects.residual import TAPER, Pieces
from nvh.dsp.arrays import TINY, Floats
from nvh.dsp.spectrum import noise_floor
from nvh.results import Curve

_NARROWEST_BAND_HZ = 400.0
_LEVELS = 5
_LEAST_POWER = 0.3
# The surprise is tabled against its square root, and grows in a straight line past the table.
_TABLE_END = 600.0
_TABLE_STEPS = 4096
_BROAD_BINS = 9
_FEWEST_REPEATS = 6
_FLOOR_BINS = 96
_LOUDEST_KNOCK = 40.0


@dataclass(frozen=True, eq=False)
class Envelopes:
    """One row for each band.

    `depth` is the amplitude of each line of the squared envelope over its mean: twice the share
    of the band's power that comes in that rhythm, for short impacts. `surprise` is minus the
    natural logarithm of the chance that noise alone reaches it. The `broad` ones are the same
    for lines that random slip has spread over several bins.
    """

    bands_hz: Floats
    bin_hz: float
    depth: Floats
    surprise: Floats
    broad_depth: Floats
    broad_surprise: Floats

    @property
    def slowest_hz(self) -> float:
        """A slower rhythm repeats too few times to count as one."""
        return _FEWEST_REPEATS * self.bin_hz

    @property
    def top_hz(self) -> float:
        return (self.depth.shape[1] - 1) * self.bin_hz


def envelope_spectra(residual: Pieces, *, top_hz: float) -> Envelopes:
    """Envelope spectra up to `top_hz`. Bands halve in width from level to level and overlap."""
    pieces, total = residual.bins.shape
    kept = min(int(top_hz / residual.bin_hz) + _FLOOR_BINS, total // 2)
    bands, depths, ratios = [], [], []
    # The whole range finds little that its halves do not, unless they are too narrow for `top_hz`.
    first_level = int(kept <= total // 4)
    for level in range(first_level, _LEVELS + 1):
        width = total >> level
        if level > first_level and width * residual.bin_hz < _NARROWEST_BAND_HZ:
            break
        starts = np.arange(2 ** (level + 1) - 1) * (width // 2)
        valid = min(kept, width // 2)
        power = sum(_envelope_power(row, starts, width, valid) for row in residual.bins) / pieces
        padding = ((0, 0), (0, kept - valid))
        depths.append(np.pad(np.sqrt(power), padding))
        ratios.append(np.pad(power / noise_floor(power, pieces, width=_FLOOR_BINS), padding))
        bands.append(np.column_stack([starts, starts + width]) * residual.bin_hz)
    depth, ratio = np.concatenate(depths), np.concatenate(ratios)
    return Envelopes(
        np.concatenate(bands),
        residual.bin_hz,
        depth,
        _surprise(ratio, pieces),
        *_broad_lines(depth, ratio, pieces),
    )


def _broad_lines(depth: Floats, ratio: Floats, pieces: int) -> tuple[Floats, Floats]:
    """Depth and surprise over several bins. A geometric mean passes over single sharp lines."""
    bias = float(pieces / np.exp(special.digamma(pieces)))
    broad = bias * np.exp(ndimage.uniform_filter1d(np.log(ratio + 1e-6), _BROAD_BINS, axis=1))
    noise = np.square(depth) / (ratio + 1e-6)
    broad_depth = np.sqrt(_BROAD_BINS * noise * np.maximum(broad - 1, 0))
    # Neighbouring bins are not independent, and a geometric mean wastes some of them.
    return broad_depth, _surprise(broad, _BROAD_BINS * pieces // 2)


def _envelope_power(bins: np.ndarray, starts: np.ndarray, width: int, kept: int) -> Floats:
    # Padded by the range that is kept, so that nothing folds into it.
    length = fft.next_fast_len(width + kept, real=True)
    analytic = fft.ifft(sliding_window_view(bins, width)[starts], length)
    envelope = np.square(np.abs(analytic))
    edge = int(TAPER * length)
    inner = envelope[:, edge:-edge]
    mean = inner.mean(axis=1, keepdims=True) + TINY
    # One loud knock, a dropped tool, would otherwise drown every rhythm.
    np.minimum(inner, _LOUDEST_KNOCK * mean, out=inner)
    mean = inner.mean(axis=1, keepdims=True) + TINY
    inner -= mean
    ramp = np.sin(np.linspace(0, np.pi / 2, 2 * edge, dtype=np.float32)) ** 2
    inner[:, : 2 * edge] *= ramp
    inner[:, -2 * edge :] *= ramp[::-1]
    # A band far under the floor that it was scaled by holds nothing that matters.
    mean = np.maximum(mean, _LEAST_POWER * width / length**2)
    lines = fft.rfft(inner, length)[:, :kept]
    return np.square(np.abs(lines) * (2 / (mean * (length - 4 * edge))))


def _surprise(ratio: Floats, averages: int) -> Floats:
    if averages == 1:
        return ratio
    steps = _TABLE_STEPS * np.sqrt(ratio * (averages / _TABLE_END))
    table = -np.log(
        special.gammaincc(averages, _TABLE_END * np.linspace(0, 1, _TABLE_STEPS + 1) ** 2)
    )
    beyond = np.maximum(averages * ratio - _TABLE_END, 0)
    return table.astype(np.float32).take(steps.astype(np.intp), mode="clip") + beyond


def envelope_curve(
    envelopes: Envelopes, band: int, top_hz: float, marks: tuple[tuple[float, str], ...]
) -> Curve:
    """One band's envelope spectrum as a plot."""
    depth_percent = 100 * envelopes.depth[band, 2 : int(top_hz / envelopes.bin_hz) + 2]
    step_hz = envelopes.bin_hz
    return Curve(
        "Envelope frequency (Hz)", "Modulation (%)", 2 * step_hz, step_hz, depth_percent, marks
    )
