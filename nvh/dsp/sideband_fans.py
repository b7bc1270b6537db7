"""Straight lines in a waterfall, each at a fixed frequency plus an order of the speed.

Lines that meet at zero speed form a fan. Orders meet at 0 Hz, and an inverter's sidebands at its
switching frequency, whether or not there is a tone at that frequency.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage, spatial

from nvh.dsp.arrays import TINY, Flags, Floats
from nvh.dsp.indexing import band_sums
from nvh.dsp.order_frames import finite_samples
from nvh.dsp.spectrum import LOBE_BINS, hann, noise_floor
from nvh.recordings.run import Channel

FRAME_S = 0.2
_FRAMES = 72
_PEAKS = 60
_PEAKS_PAIRED = 30
# Noise passes this in one bin of 160 000.
_OVER_NOISE = 12.0
_DYNAMIC_RANGE = 1e-7
# A peak is on a line within this, and this share of its distance from the fixed frequency.
_TOLERANCE_HZ = 2.0
_TOLERANCE = 0.004
# A line has a peak in this share of the frames, and so many times as often as lines beside it.
_PRESENT = 1 / 3
_OVER_CHANCE = 3.0
_BESIDE = np.outer([-1, 1], np.arange(3, 20, 2)).ravel()
_FEWEST_FRAMES = 6
# To show its slope a line must move by so many tolerances, over this ratio of speeds.
_MOVES = 4.0
_LEAST_SPAN = 1.1
_OTHER_SPEEDS = np.arange(0.7, 1.4, _TOLERANCE)
_SAME_SPEED = 0.02


@dataclass(frozen=True, eq=False)
class Waterfall:
    """Plain spectra by rising speed, and the frequencies of their peaks: highest first, then NaN.

    `sweep` is the relative change of speed within each frame.
    """

    time_s: Floats
    speed_hz: Floats
    sweep: Floats
    bin_hz: float
    power: Floats
    floor: Floats
    peaks_hz: Floats

    @classmethod
    def of(cls, signal: Channel, centres_s: Floats, speed_hz: Floats, sweep: Floats) -> Waterfall:
        """From a few of these frames, spread over their speeds and over the time spent at each."""
        rising = np.argsort(speed_hz)
        share = (speed_hz[rising] - speed_hz.min()) / (np.ptp(speed_hz) + TINY)
        place = share + np.linspace(0, 1, len(rising))
        picks = np.searchsorted(place, np.linspace(place[0], place[-1], _FRAMES))
        chosen = rising[np.unique(picks)]
        length = fft.prev_fast_len(round(FRAME_S * signal.sample_rate_hz), real=True)
        frames = np.zeros((len(chosen), length), np.float32)
        for frame, at_s in zip(frames, centres_s[chosen].tolist(), strict=True):
            start_s = at_s - length / signal.sample_rate_hz / 2
            samples = finite_samples(signal, start_s, start_s + FRAME_S)[:length]
            frame[: len(samples)] = samples
        lines = fft.rfft(frames * hann(length))[:, : round(0.475 * length)]
        power = np.square(np.abs(lines)) * np.float32(16 / 3 / length**2) + np.float32(TINY)
        floor = np.maximum(noise_floor(power, 1), _DYNAMIC_RANGE * power.max(axis=1)[:, None])
        bin_hz = signal.sample_rate_hz / length
        peaks_hz = bin_hz * _peak_bins(power, floor)
        return cls(
            centres_s[chosen], speed_hz[chosen], sweep[chosen], bin_hz, power, floor, peaks_hz
        )

    def hz(self, fixed_hz: float, order: float) -> Floats:
        return fixed_hz + order * self.speed_hz

    def reach_hz(self, order: float) -> Floats:
        """Half the width of a line in each frame: the window's lobe, and how far the line moves."""
        blur = _TOLERANCE / 2 + 0.4 * self.sweep
        return (LOBE_BINS + 0.5) * self.bin_hz + blur * abs(order) * self.speed_hz

    def line_power(self, fixed_hz: float, order: float) -> Floats:
        """A line's mean square in each frame; NaN where it does not stand out of the noise."""
        middle, reach = self.hz(fixed_hz, order)[:, None], self.reach_hz(order)[:, None]
        first, last = (np.ceil((middle + s * reach) / self.bin_hz).astype(int) for s in (-1, 1))
        band, noise = (band_sums(one, first, last)[:, 0] for one in (self.power, self.floor))
        return np.where(band > 2 * noise, band - noise, np.nan)

    def without(self, lines: Sequence[tuple[float, float]]) -> Waterfall:
        """Less the peaks on these lines, each a fixed frequency and an order."""
        peaks_hz = self.peaks_hz.copy()
        for fixed_hz, order in lines:
            away_hz = np.abs(peaks_hz - self.hz(fixed_hz, order)[:, None])
            peaks_hz[away_hz < self.reach_hz(order)[:, None] - self.bin_hz] = np.nan
        return replace(self, peaks_hz=peaks_hz)

    def has_line(self, fixed_hz: float, order: float) -> bool:
        return self._peaks_on(fixed_hz, order) is not None

    def fan_orders(self, fixed_hz: float, *, moving: bool = True) -> list[float]:
        """The orders of the lines that meet at this frequency; negative for falling lines.

        With `moving`, only lines whose slope shows: at one speed, every tone is on some line.
        """
        orders = (self.peaks_hz - fixed_hz) / self.speed_hz[:, None]
        orders = orders[np.isfinite(orders)]
        middle_hz = float(np.median(self.speed_hz))
        found: list[float] = []
        for at in self._crowded(self._in_tolerances(orders * middle_hz)[:, None]):
            on = self._peaks_on(fixed_hz, float(orders[at]))
            if on is not None:
                order = float(np.nanmedian((on - fixed_hz) / self.speed_hz))
                apart_hz = np.abs(np.subtract(found, order)) * middle_hz
                new = (apart_hz > 2 * self._tolerance_hz(order * middle_hz)).all()
                if new and (not moving or self._moves(order, np.isfinite(on))):
                    found.append(order)
        return sorted(found)

    def carriers_hz(self, lowest_hz: float) -> list[float]:
        """The fixed frequencies about which a rising and a falling line mirror each other.

        Nothing that turns makes a tone that falls as it speeds up, let alone one with a mirror.
        """
        peaks_hz = self.peaks_hz[:, :_PEAKS_PAIRED]
        one, other = (peaks_hz[:, side] for side in np.triu_indices(peaks_hz.shape[1], 1))
        centres_hz, orders = (one + other) / 2, np.abs(one - other) / 2 / self.speed_hz[:, None]
        kept = centres_hz >= lowest_hz
        centres_hz, orders = centres_hz[kept], orders[kept]
        offsets = self._in_tolerances(orders * np.median(self.speed_hz))
        found: list[float] = []
        for at in self._crowded(np.column_stack([centres_hz / _TOLERANCE_HZ, offsets])):
            centre_hz, order = float(centres_hz[at]), float(orders[at])
            if any(abs(centre_hz - hz) < 3 * self.bin_hz for hz in found):
                continue
            upper, lower = (self._peaks_on(centre_hz, side * order) for side in (1, -1))
            if upper is not None and lower is not None:
                both = np.isfinite(upper + lower)
                if both.sum() >= self._enough and self._moves(order, both):
                    found.append(float(np.nanmedian(upper + lower)) / 2)
        return sorted(found)

    def contradicted(self, lines: Sequence[tuple[float, float]]) -> Flags:
        """The frames whose highest peaks lie on most of these lines, but only at another speed."""
        highest_hz = self.peaks_hz[:, None, : 2 * len(lines) + 2]
        hits = np.zeros((len(self.speed_hz), len(_OTHER_SPEEDS)))
        for fixed_hz, order in lines:
            offset_hz = order * np.outer(self.speed_hz, _OTHER_SPEEDS)[:, :, None]
            on = np.abs(highest_hz - fixed_hz - offset_hz) < self._tolerance_hz(offset_hz)
            hits += on.any(axis=2)
        best, own = hits.max(axis=1), hits[:, np.abs(_OTHER_SPEEDS - 1) < _SAME_SPEED].max(axis=1)
        return (best > max(len(lines) / 2, 1)) & (own < best / 2)

    @property
    def _enough(self) -> float:
        return max(_PRESENT * len(self.speed_hz), _FEWEST_FRAMES)

    @property
    def _tolerance(self) -> float:
        # The peak of a swept line is broad, and noise moves it.
        return _TOLERANCE + 0.1 * float(self.sweep.mean())

    def _tolerance_hz(self, offset_hz: Floats | float) -> Floats:
        return _TOLERANCE_HZ + self._tolerance * np.abs(offset_hz)

    def _in_tolerances(self, offset_hz: Floats) -> Floats:
        """Offsets on a scale whose unit is everywhere the tolerance."""
        stretched = np.log(self._tolerance_hz(offset_hz) / _TOLERANCE_HZ) / self._tolerance
        return np.sign(offset_hz) * stretched

    def _crowded(self, points: Floats) -> list[int]:
        """A Hough transform: one point from each place where enough gather, the densest first."""
        if not len(points):
            return []
        tree = spatial.KDTree(points)
        votes = tree.query_ball_point(points, 1, p=np.inf, return_length=True)
        free, chosen = votes >= self._enough, []
        for at in np.argsort(-votes)[: free.sum()].tolist():
            if free[at]:
                chosen.append(at)
                free[tree.query_ball_point(points[at], 1, p=np.inf)] = False
        return chosen

    def _peaks_on(self, fixed_hz: float, order: float) -> Floats | None:
        """Each frame's peak on the line or NaN, if there are enough, and more than by chance."""
        offset_hz = order * self.speed_hz[:, None]
        away = (self.peaks_hz - fixed_hz - offset_hz) / self._tolerance_hz(offset_hz)
        on = np.abs(away) < 1
        count = on.any(axis=1).sum()
        if count < self._enough:
            return None
        chance = (np.abs(away - _BESIDE[:, None, None]) < 1).any(axis=2).sum(axis=1).mean()
        if count < _OVER_CHANCE * chance:
            return None
        return np.where(
            on.any(axis=1), self.peaks_hz[np.arange(len(on)), on.argmax(axis=1)], np.nan
        )

    def _moves(self, order: float, frames: Flags) -> bool:
        low_hz, high_hz = np.quantile(self.speed_hz[frames], [0.1, 0.9]).tolist()
        far = abs(order) * (high_hz - low_hz) > _MOVES * self._tolerance_hz(order * high_hz)
        return bool(far and high_hz > _LEAST_SPAN * low_hz)


def _peak_bins(power: Floats, floor: Floats) -> Floats:
    """The highest peaks of each row, placed between the bins by a parabola on their logarithm."""
    is_peak = (power == ndimage.maximum_filter1d(power, 5)) & (power > _OVER_NOISE * floor)
    height = (power * is_peak)[:, 1:-1]
    at = np.argsort(-height, axis=1)[:, :_PEAKS]
    left, middle, right = (np.log(np.take_along_axis(power, at + n, axis=1)) for n in range(3))
    between = 0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-6)
    return np.where(np.take_along_axis(height, at, axis=1) > 0, at + 1 + between, np.nan)
