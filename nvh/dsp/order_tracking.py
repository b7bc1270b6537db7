"""Order tracking: a shaft's angle against time, and a signal resampled to equal steps of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, interpolate, linalg

from nvh.dsp.arrays import Complexes, Floats
from nvh.dsp.spectrum import hann

_KNOTS_PER_SECOND = 48
_PADDING_S = 0.5
# Drift is slower than this. Faster changes are modulation, which must stay in the signal.
FASTEST_DRIFT_HZ = 3.0
# Time is taken as linear in the angle over this many samples.
_PIECE = 32
_SAMPLES_AT_ONCE = 1 << 15
# Many short FFTs are several times as fast as a long one. Each fades over a margin that is dropped.
_FFT, _FFT_MARGIN, _FFTS_AT_ONCE = 4096, 128, 16


@dataclass(frozen=True, eq=False)
class Transform:
    """A whole signal in the frequency domain, padded so that its ends do not meet."""

    bins: Complexes
    length: int
    samples: int
    sample_rate_hz: float

    @classmethod
    def of(cls, samples: Floats, sample_rate_hz: float) -> Transform:
        length = fft.next_fast_len(len(samples) + round(_PADDING_S * sample_rate_hz), real=True)
        transform = cls(fft.rfft(samples, length), length, len(samples), sample_rate_hz)
        vars(transform)["signal"] = samples
        return transform

    @cached_property
    def signal(self) -> Floats:
        """In the time domain. A copy with other bins works out its own."""
        return fft.irfft(self.bins, self.length)

    @property
    def padded_s(self) -> float:
        return self.length / self.sample_rate_hz

    @property
    def padded_knots(self) -> int:
        return fft.next_fast_len(math.ceil(self.padded_s * _KNOTS_PER_SECOND))

    @property
    def knots_s(self) -> Floats:
        """The times at which a track of this signal is kept."""
        step_s = self.padded_s / self.padded_knots
        return step_s * np.arange(math.ceil(self.samples / self.sample_rate_hz / step_s) + 1)


@dataclass(frozen=True, eq=False)
class Track:
    """Turns of the input shaft at evenly spaced times."""

    time_s: Floats
    turns: Floats

    @property
    def mean_hz(self) -> float:
        return float((self.turns[-1] - self.turns[0]) / (self.time_s[-1] - self.time_s[0]))

    @cached_property
    def speed_hz(self) -> Floats:
        return np.gradient(self.turns, self.time_s)

    @property
    def relative_range(self) -> tuple[float, float]:
        """The lowest and highest speed over the mean."""
        relative = self.speed_hz / self.mean_hz
        return float(relative.min()), float(relative.max())

    def turns_at(self, time_s: Floats) -> Floats:
        return self._spline(time_s)

    @cached_property
    def _spline(self) -> interpolate.CubicSpline:
        return interpolate.CubicSpline(self.time_s, self.turns)

    def time_at(self, turns: Floats) -> Floats:
        return interpolate.CubicSpline(self.turns, self.time_s)(turns)

    def smoothed(self, cutoff_hz: float, weights: Floats | None = None) -> Track:
        """Whittaker's smoother on third differences: a low-pass that leaves ramps whole,
        also at the ends, and bridges knots of no weight."""
        count, step_s = len(self.turns), float(self.time_s[1] - self.time_s[0])
        weights = np.ones(count) if weights is None else weights
        stiffness = (2 * math.sin(math.pi * cutoff_hz * step_s)) ** -6
        difference = (1, -3, 3, -1)
        bands = np.zeros((4, count))
        for i, one in enumerate(difference):
            for j, other in enumerate(difference[i:]):
                bands[j, i : count - 3 + i] += stiffness * one * other
        bands[0] += weights
        # Taking the steady part out first keeps the digits for the drift.
        steady = self.turns[0] + self.mean_hz * self.time_s
        drift = linalg.solveh_banded(bands, weights * (self.turns - steady), lower=True)
        return Track(self.time_s, steady + drift)


def track_from_speeds(knots_s: Floats, time_s: Floats, speed_hz: Floats) -> Track:
    """Integrate speeds known at some times; beyond them the speed stays as it was."""
    at_knots = np.interp(knots_s, time_s, speed_hz)
    steps = (at_knots[1:] + at_knots[:-1]) / 2 * np.diff(knots_s)
    return Track(knots_s, np.concatenate([[0.0], np.cumsum(steps)]))


def track_from_pulses(
    knots_s: Floats, time_s: Floats, turns: Floats, *, tacho_turn_hz: float
) -> Track:
    """A track through tacho pulses. Smoothing to below the rate of the tacho's shaft removes the
    uneven spacing of its marks, which would otherwise modulate every tone once a turn."""
    through = interpolate.make_interp_spline(time_s, turns, k=1)
    # Averaged over each knot's interval, so that the marks' pattern does not alias into drift.
    step_s = float(knots_s[1] - knots_s[0])
    area = through.antiderivative()
    at_knots = (area(knots_s + step_s) - area(knots_s - step_s)) / (2 * step_s)
    inside = (knots_s >= time_s[0] + step_s) & (knots_s <= time_s[-1] - step_s)
    cutoff_hz = min(FASTEST_DRIFT_HZ, max(0.25 * tacho_turn_hz, 0.2))
    return Track(knots_s, at_knots).smoothed(cutoff_hz, np.where(inside, 1.0, 1e-4))


def resample_by_angle(transform: Transform, track: Track) -> Floats:
    """The signal as it would have been at a steady speed, the track's mean, at the same rate."""
    pieces = -(-transform.samples // _PIECE)
    steady_s = np.arange(pieces + 1) * (_PIECE / transform.sample_rate_hz)
    edges_s = track.time_at(track.turns[0] + track.mean_hz * steady_s)
    resampler = Resampler(transform.signal, transform.sample_rate_hz)
    return resampler.between(edges_s, _PIECE)[: transform.samples]


class Resampler:
    """A signal's value at any time, by cubic B-splines on it at twice its rate.

    They leave images under -48 dB up to 0.4 of the sample rate, and far lower below it. A plainer
    interpolation would modulate high bands.
    """

    def __init__(self, samples: Floats, sample_rate_hz: float) -> None:
        hop = _FFT - 2 * _FFT_MARGIN
        count = len(samples) // hop + 2
        padded = np.zeros(count * hop + 2 * _FFT_MARGIN, np.float32)
        padded[_FFT_MARGIN : _FFT_MARGIN + len(samples)] = samples
        blocks = sliding_window_view(padded, _FFT)[::hop]
        fade = np.insert(hann(2 * _FFT_MARGIN), _FFT_MARGIN, np.ones(hop))
        # The spline's droop and its factor of six are divided out.
        gain = 1 / (2 + np.cos(np.arange(_FFT // 2 + 1, dtype=np.float32) * (np.pi / _FFT)))
        gain[-1] /= 2
        coefficients = np.empty((count, 2 * hop), np.float32)
        for first in range(0, count, _FFTS_AT_ONCE):
            rows = slice(first, first + _FFTS_AT_ONCE)
            finer = fft.irfft(fft.rfft(blocks[rows] * fade) * gain, 2 * _FFT)
            coefficients[rows] = finer[:, 2 * _FFT_MARGIN : -2 * _FFT_MARGIN]
        self._coefficients, self._rate_hz = coefficients.ravel(), 2 * sample_rate_hz

    def between(self, edges_s: Floats, steps: int) -> Floats:
        """So many evenly spaced samples from each edge to the next, along the last axis."""
        edges = edges_s * self._rate_hz
        whole = np.floor(edges[..., :-1])
        starts = (edges[..., :-1] - whole).astype(np.float32).reshape(-1, 1)
        slopes = (np.diff(edges) / steps).astype(np.float32).reshape(-1, 1)
        origins = whole.astype(np.intp).reshape(-1, 1) - 1
        ramp = np.arange(steps, dtype=np.float32)
        result = np.empty((len(starts), steps), np.float32)
        at_once = max(_SAMPLES_AT_ONCE // steps, 1)
        for first in range(0, len(starts), at_once):
            rows = slice(first, first + at_once)
            position = starts[rows] + slopes[rows] * ramp
            below = np.floor(position)
            index = origins[rows] + below.astype(np.intp)
            result[rows] = cubic_b_spline(self._coefficients, index, position - below)
        return result.reshape(*edges.shape[:-1], -1)


def cubic_b_spline(coefficients: Floats, index: np.ndarray, fraction: Floats) -> Floats:
    """Six times the B-spline of the four coefficients from `index` on, between the middle two."""
    a, b, c, d = (coefficients[shift:].take(index, mode="clip") for shift in range(4))
    outer = a + c
    cubic = d - a + 3 * (b - c)
    return ((cubic * fraction + 3 * (outer - 2 * b)) * fraction + 3 * (c - a)) * fraction + (
        outer + 4 * b
    )
