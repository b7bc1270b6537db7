"""The synchronous average over a gear's turn, and the indicators that are taken from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from nvh.dsp.arrays import TINY, Complexes, Floats
from nvh.dsp.spectrum import Spectrum

_SPLINE_ORDER = 5
_SHAFT_ORDERS = 2
_SIDEBANDS = 6
_FALSE_PEAK = 1e-3
_POINTS_TO_A_TOOTH = 8
# Resampling rings at the ends of a recording, and a noiseless signal has nothing to hide that.
_LEAST_DIFFERENCE = 1e-3


@dataclass(frozen=True, eq=False)
class GearAverage:
    """One turn of a gear, in equal steps of angle from the start of tooth 1.

    `difference` is `average` without the shaft's first two orders, the mesh harmonics and their
    first sidebands. `impacts` is the envelope of that, evened out by the noise floor, over its
    RMS. `peak_stands_out` says that noise would hardly make its peak. `fm4` is NaN where the
    difference is over 60 dB below the average.
    """

    teeth: int
    turns: int
    average: Floats
    difference: Floats
    impacts: Floats
    kurtosis: float
    fm4: float
    sideband_ratio: float | None
    peak_deg: float
    peak_stands_out: bool

    @property
    def peak_tooth(self) -> int:
        """Teeth are counted from 1, in the order in which they come into mesh."""
        return int(self.peak_deg / 360 * self.teeth) + 1


class TurnAverager:
    """Averages one signal, sampled at equal steps of angle, over turns of any length."""

    def __init__(self, samples: Floats, sample_rate_hz: float, spectrum: Spectrum) -> None:
        self._spline = ndimage.spline_filter1d(samples, _SPLINE_ORDER, mode="mirror")
        self._sample_rate_hz, self._spectrum = sample_rate_hz, spectrum
        self._known: dict[tuple[float, float], Floats] = {}

    def turns(self, rate_hz: float, start_s: float = 0.0) -> int:
        """How many whole turns there are."""
        return int((len(self._spline) / self._sample_rate_hz - start_s) * rate_hz)

    def gear(
        self, rate_hz: float, teeth: int, *, meshes_hz: Sequence[float] = (), start_s: float = 0.0
    ) -> GearAverage:
        """`meshes_hz` are the gearbox's tooth rates: some may repeat with this gear's turn too."""
        average = self._average(rate_hz, start_s)
        lines = fft.rfft(average)
        orders = np.arange(len(lines))
        recorded = orders * rate_hz <= self._spectrum.top_hz
        on_mesh = orders % teeth == 0
        for mesh_hz in meshes_hz:
            on_mesh |= _on_harmonic(orders, mesh_hz / rate_hz, self.turns(rate_hz, start_s))
        regular = on_mesh | np.roll(on_mesh, 1) | np.roll(on_mesh, -1) | (orders <= _SHAFT_ORDERS)
        kept = recorded & ~regular
        difference = fft.irfft(lines * kept, len(average))
        floor = self._spectrum.floor
        noise = np.interp(orders * rate_hz / self._spectrum.bin_hz, np.arange(len(floor)), floor)
        impacts = _envelope(lines * kept / np.sqrt(noise), teeth)
        measurable = difference.std() > _LEAST_DIFFERENCE * average.std()
        stands_out = impacts.max() ** 2 > math.log(len(impacts) / _FALSE_PEAK)
        return GearAverage(
            teeth=teeth,
            turns=self.turns(rate_hz, start_s),
            average=average,
            difference=difference,
            impacts=impacts,
            kurtosis=kurtosis(average),
            fm4=kurtosis(difference) if measurable else math.nan,
            sideband_ratio=_sideband_ratio(np.abs(lines[recorded]), teeth, on_mesh),
            peak_deg=360 * int(impacts.argmax()) / len(impacts),
            peak_stands_out=bool(measurable and stands_out),
        )

    def _average(self, rate_hz: float, start_s: float) -> Floats:
        if (rate_hz, start_s) not in self._known:
            period = self._sample_rate_hz / rate_hz
            points = fft.next_fast_len(math.ceil(period), real=True)
            steps = np.arange(self.turns(rate_hz, start_s) * points)
            places = start_s * self._sample_rate_hz + steps * (period / points)
            by_angle = ndimage.map_coordinates(
                self._spline, [places], order=_SPLINE_ORDER, mode="mirror", prefilter=False
            )
            self._known[rate_hz, start_s] = by_angle.reshape(-1, points).mean(axis=0)
        return self._known[rate_hz, start_s]


def kurtosis(values: Floats) -> float:
    """The fourth moment over the squared variance: 3 for Gaussian noise, 1.5 for a sine."""
    squares = np.square(values - values.mean())
    return float(np.square(squares).mean() / squares.mean() ** 2) if squares.any() else math.nan


def _on_harmonic(orders: np.ndarray, mesh_order: float, turns: int) -> np.ndarray:
    """The orders so near a harmonic of a mesh that averaging does not remove it."""
    return np.abs(orders - mesh_order * np.rint(orders / mesh_order)) < 1 / turns


def _envelope(lines: Complexes, teeth: int) -> Floats:
    points = fft.next_fast_len(max(2 * len(lines), _POINTS_TO_A_TOOTH * teeth))
    power = np.square(np.abs(fft.ifft(lines, points)))
    return np.sqrt(power / (power.mean() + TINY))


def _sideband_ratio(amplitudes: Floats, teeth: int, on_mesh: np.ndarray) -> float | None:
    """The summed amplitudes of six sidebands on each side, over that of the mesh tone."""
    count = min(_SIDEBANDS, (teeth - 1) // 2)
    if not count or teeth + count >= len(amplitudes) or not amplitudes[teeth]:
        return None
    around = slice(teeth - count, teeth + count + 1)
    return float(amplitudes[around][~on_mesh[around]].sum() / amplitudes[teeth])
