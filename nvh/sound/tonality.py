"""Tone-to-noise ratio and prominence ratio, after ECMA-418-1 (formerly ECMA-74, Annex D)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from nvh.dsp.arrays import Floats, decibels
from nvh.dsp.spectrum import LOBE_BINS, Spectrum
from nvh.recordings.run import Channel
from nvh.recordings.units import level_reference
from nvh.sound.bands import power_between
from nvh.sound.blocks import mean_spectrum

LOWEST_HZ, HIGHEST_HZ = 89.1, 11_200.0
SEGMENT_S = 1.0
# A line wider than this share of its critical band is a band of noise, not a tone.
_WIDEST_TONE = 0.15
_FALSE_TONES = 0.01
_LEAST_PEAK = 4.0
# This far under the strongest line lie the recorder's own distortion and rounding.
_DYNAMIC_RANGE = 1e-7
_FLOOR_POINTS = 48


@dataclass(frozen=True)
class ToneMetrics:
    """The strongest tone of a critical band. `second_hz` is a tone that is heard as one with it,
    and counts in `tnr_db`. `pr_db` is None where the band above the tone was not recorded."""

    hz: float
    level_db: float
    tnr_db: float
    pr_db: float | None
    second_hz: float | None = None

    @property
    def tnr_limit_db(self) -> float:
        return 8 + 8.33 * max(math.log10(1000 / self.hz), 0)

    @property
    def pr_limit_db(self) -> float:
        return 9 + 10 * max(math.log10(1000 / self.hz), 0)

    @property
    def margin_db(self) -> float:
        """By how much the tone is prominent. Either ratio suffices."""
        by_pr_db = -math.inf if self.pr_db is None else self.pr_db - self.pr_limit_db
        return max(self.tnr_db - self.tnr_limit_db, by_pr_db)

    @property
    def prominent(self) -> bool:
        return self.margin_db >= 0


@dataclass(frozen=True)
class _Line:
    hz: float
    power: float
    bins: slice


def tone_metrics(channel: Channel) -> tuple[ToneMetrics, ...]:
    """The steady tones that are prominent or exceed the noise of their critical band, ascending."""
    return tones_of(mean_spectrum(channel, segment_s=SEGMENT_S), channel.unit)


def tones_of(spectrum: Spectrum, unit: str) -> tuple[ToneMetrics, ...]:
    """The same from a spectrum of a signal in `unit`."""
    lines = _lines(spectrum)
    tones = []
    for line in sorted(lines, key=lambda line: line.hz):
        low_hz, high_hz = critical_band_hz(line.hz)
        others = [one for one in lines if low_hz <= one.hz <= high_hz and one is not line]
        second = max(others, key=lambda one: one.power, default=None)
        if high_hz <= spectrum.top_hz and (second is None or second.power <= line.power):
            tones.append(_rated(spectrum, line, second, unit))
    return tuple(tone for tone in tones if tone.tnr_db >= 0 or tone.prominent)


def critical_band_hz(hz: float) -> tuple[float, float]:
    """Its edges: centred arithmetically up to 500 Hz, and geometrically above."""
    width_hz = 25 + 75 * (1 + 1.4 * (hz / 1000) ** 2) ** 0.69
    low_hz = (hz if hz <= 500 else math.hypot(width_hz / 2, hz)) - width_hz / 2
    return low_hz, low_hz + width_hz


def _outer_edges_hz(hz: float) -> tuple[float, float]:
    """Where the critical band below begins, and where the one above ends."""
    if hz > 1600:
        return 6.8 + 0.806 * hz - 8.2e-6 * hz**2, 3.3 + 1.215 * hz + 2.16e-5 * hz**2
    lowest_hz = 20.0 if hz <= 171.4 else -149.5 + 1.001 * hz - 6.9e-5 * hz**2
    return lowest_hz, 149.5 + 1.035 * hz + 7.7e-5 * hz**2


def _rated(spectrum: Spectrum, line: _Line, second: _Line | None, unit: str) -> ToneMetrics:
    low_hz, high_hz = critical_band_hz(line.hz)
    proximity_hz = 21 * 10 ** (1.2 * abs(math.log10(line.hz / 212)) ** 1.8)
    joined = second if second and abs(second.hz - line.hz) < proximity_hz else None
    power = line.power + (joined.power if joined else 0)
    # The second tone is no part of the masking noise, whether it is joined or not.
    is_noise = np.ones(len(spectrum.power), bool)
    for one in filter(None, (line, second)):
        is_noise[one.bins] = False
    band = slice(round(low_hz / spectrum.bin_hz), round(high_hz / spectrum.bin_hz) + 1)
    noise = float(spectrum.power[band][is_noise[band]].mean()) / spectrum.bin_hz
    return ToneMetrics(
        line.hz,
        decibels(line.power, level_reference(unit)[0] ** 2),
        decibels(power, noise * (high_hz - low_hz)),
        _prominence_ratio_db(spectrum, line.hz),
        joined.hz if joined else None,
    )


def _prominence_ratio_db(spectrum: Spectrum, hz: float) -> float | None:
    lowest_hz, highest_hz = _outer_edges_hz(hz)
    if highest_hz > spectrum.top_hz:
        return None
    edges_hz = [lowest_hz, *critical_band_hz(hz), highest_hz]
    lower, middle, upper = power_between(
        spectrum.power, spectrum.bin_hz, edges_hz[:-1], edges_hz[1:]
    ).tolist()
    if hz <= 171.4:  # the lower band is cut off at 20 Hz, and scaled to 100 Hz
        lower *= 100 / (edges_hz[1] - lowest_hz)
    return decibels(middle, (lower + upper) / 2)


def _lines(spectrum: Spectrum) -> list[_Line]:
    """Peaks that noise cannot explain, strongest first, each with the bins of its skirts."""
    power, bin_hz = spectrum.power, spectrum.bin_hz
    hz = np.arange(len(power)) * bin_hz
    in_range = (hz >= LOWEST_HZ) & (hz <= min(HIGHEST_HZ, spectrum.top_hz))
    if not in_range.any():
        return []
    floor = _floor(spectrum, hz)
    limit = max(spectrum.noise_limit(_FALSE_TONES / in_range.sum()), _LEAST_PEAK)
    is_peak = in_range & (power >= np.roll(power, 1)) & (power > np.roll(power, -1))
    is_peak &= power > np.maximum(limit * floor, _DYNAMIC_RANGE * power.max())
    peaks = np.flatnonzero(is_peak)
    free, raised = np.ones(len(power), bool), power > 2 * floor
    found = []
    for peak in peaks[np.argsort(-power[peaks])].tolist():
        if free[peak]:
            low_hz, high_hz = critical_band_hz(peak * bin_hz)
            reach = int(_WIDEST_TONE * (high_hz - low_hz) / bin_hz)
            bins = _skirts(power, peak, raised, free, reach)
            free[bins] = False
            own = power[bins]
            found.append(_Line(float(own @ hz[bins] / own.sum()), float(own.sum()), bins))
    return [line for line in found if LOWEST_HZ <= line.hz <= HIGHEST_HZ]


def _skirts(power: Floats, peak: int, raised: np.ndarray, free: np.ndarray, widest: int) -> slice:
    """Grow a line from its peak, always to the stronger side, so that drift stays within it."""
    low = high = peak

    def gain(index: int) -> float:
        if not (0 <= index < len(power) and free[index]):
            return 0.0
        in_skirt = raised[index] and high - low + 1 < widest
        return float(power[index]) if in_skirt or abs(index - peak) <= LOBE_BINS else 0.0

    while any(gains := (gain(low - 1), gain(high + 1))):
        low, high = (low - 1, high) if gains[0] > gains[1] else (low, high + 1)
    return slice(low, high + 1)


def _floor(spectrum: Spectrum, hz: Floats) -> Floats:
    """The noise from medians over critical bands, which a drifting tone does not lift."""
    centres_hz = np.geomspace(LOWEST_HZ, min(HIGHEST_HZ, spectrum.top_hz), _FLOOR_POINTS)
    medians = [
        np.median(spectrum.power[slice(*np.searchsorted(hz, critical_band_hz(centre_hz)))])
        for centre_hz in centres_hz.tolist()
    ]
    return np.interp(hz, centres_hz, medians) / spectrum.noise_limit(0.5)
