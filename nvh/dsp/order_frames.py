"""Short-time order tracking: spectra of frames that are resampled to constant angle.

A frame is given by its `edges_s`: the times at which the shaft has turned through equal angles.
Its bins are 1 / `frame_s` wide, and count Hz at the speed in its middle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from nvh.dsp.arrays import TINY, Complexes, Floats
from nvh.dsp.order_tracking import Resampler, track_from_speeds
from nvh.dsp.spectrum import hann, noise_floor
from nvh.recordings.run import Channel

BLOCK_S = 12.0
BLOCKS_KEPT = 6
# Half the longest frame, and the time in which a notch settles.
_MARGIN_S = 1.0
_SAMPLES_PER_CYCLE = 2.2
_PIECES = 64
_KNOT_S = 0.02
_SAMPLES_AT_ONCE = 1 << 17
# Interpolation leaves images of strong tones, and a noiseless signal has nothing to hide them.
_DYNAMIC_RANGE = 1e-7
_CLEAR_SALIENCE = 4.0
_NOTCH_HZ = 2.0
_NOTCH_SHARE = 0.003


class _Block(NamedTuple):
    """`removed` is the mean square of the stationary tones that were taken out."""

    start_s: float
    resampler: Resampler
    removed: float


def steady_edges(centres_s: Floats, frame_s: float) -> Floats:
    """Plain frames, at equal steps of time."""
    return centres_s[:, None] + frame_s * np.linspace(-0.5, 0.5, _PIECES + 1)


def chirp_edges(centres_s: Floats, frame_s: float, rates: Floats) -> Floats:
    """For speeds that grow exponentially, each by its rate: the relative change in a second."""
    steady_s = steady_edges(np.zeros(len(rates)), frame_s)
    rate = rates[:, None]
    return centres_s[:, None] + np.divide(
        np.log1p(rate * steady_s), rate, steady_s, where=rate != 0
    )


def tracked_edges(centres_s: Floats, frame_s: float, time_s: Floats, speed: Floats) -> Floats:
    """For a speed that is known at some times, in any unit."""
    knots_s = np.arange(centres_s.min() - frame_s, centres_s.max() + frame_s + _KNOT_S, _KNOT_S)
    track = track_from_speeds(knots_s, time_s, speed)
    steady_s = steady_edges(np.zeros(1), frame_s)
    turns = (
        track.turns_at(centres_s)[:, None] + np.interp(centres_s, time_s, speed)[:, None] * steady_s
    )
    # Beside a standstill, half a frame's angle may take any time.
    return np.clip(track.time_at(turns), centres_s[:, None] - frame_s, centres_s[:, None] + frame_s)


class Frames:
    """Frames of one channel up to `top_hz`, less the stationary tones at `without_hz`.

    The recording is read a block at a time, so ask for frames roughly in the order of time.
    """

    def __init__(self, signal: Channel, *, top_hz: float, without_hz: Sequence[float] = ()) -> None:
        self.signal = signal
        self.top_hz = min(top_hz, 0.475 * signal.sample_rate_hz)
        self._notches: dict[float, list[float]] = {}
        for hz in (hz for hz in without_hz if hz < 1.05 * self.top_hz):
            width_hz = _NOTCH_HZ * 2 ** max(round(math.log2(_NOTCH_SHARE * hz / _NOTCH_HZ)), 0)
            self._notches.setdefault(width_hz, []).append(hz)
        self._blocks: dict[int, _Block] = {}

    def bins(self, frame_s: float) -> int:
        return math.ceil(self.top_hz * frame_s) + 1

    def power(self, edges_s: Floats, frame_s: float, *, padding: int = 1) -> Floats:
        """A row for each frame. Without padding, the bins of a tone sum to its mean square."""
        bins = self.bins(frame_s)
        steps = fft.next_fast_len(math.ceil(_SAMPLES_PER_CYCLE * bins / _PIECES), real=True)
        count = steps * _PIECES
        window = hann(count) * np.float32(math.sqrt(16 / 3) / count)
        power = np.empty((len(edges_s), padding * bins), np.float32)
        numbers = (edges_s[:, _PIECES // 2] // BLOCK_S).astype(int)
        # The FFT works on several rows side by side.
        at_once = 8 * max(_SAMPLES_AT_ONCE // (8 * count), 1)
        for number in np.unique(numbers).tolist():
            start_s, resampler, removed = self._block(number)
            own = np.flatnonzero(numbers == number)
            for rows in np.split(own, range(at_once, len(own), at_once)):
                frames = resampler.between(edges_s[rows] - start_s, steps)
                frames *= window
                lines = fft.rfft(frames, padding * count, overwrite_x=True)[:, : padding * bins]
                # A removed tone leaves a trace and rounding errors, which must not pass for lines.
                power[rows] = np.square(np.abs(lines)) + np.float32(_DYNAMIC_RANGE * removed)
        return power

    def _block(self, number: int) -> _Block:
        if number not in self._blocks:
            if len(self._blocks) >= BLOCKS_KEPT:
                del self._blocks[next(iter(self._blocks))]
            self._blocks[number] = self._read(number * BLOCK_S - _MARGIN_S)
        return self._blocks[number]

    def _read(self, start_s: float) -> _Block:
        """Decimated to what `top_hz` needs, and silent beyond the recording's ends."""
        rate_hz, stop_s = self.signal.sample_rate_hz, start_s + BLOCK_S + 2 * _MARGIN_S
        samples = finite_samples(self.signal, start_s, stop_s)
        lead = max(-round(start_s * rate_hz), 0)
        ends = stop_s > self.signal.duration_s
        length = lead + len(samples) + ends * round(_MARGIN_S * rate_hz)
        length = fft.next_fast_len(length, real=True)
        span_s = length / rate_hz
        kept = fft.next_fast_len(math.ceil(_SAMPLES_PER_CYCLE * self.top_hz * span_s), real=True)
        kept = min(kept, length)
        bins = fft.rfft(np.pad(samples, (lead, length - lead - len(samples))))[: kept // 2 + 1]
        bins *= np.float32(kept / length)
        present = slice(round(lead * kept / length), round((lead + len(samples)) * kept / length))
        removed = 0.0
        for width_hz, tones_hz in self._notches.items():
            width = width_hz * span_s
            tones = bins * _band_pass(len(bins), np.multiply(tones_hz, span_s), width)
            if lead or ends:
                tones = _up_to_the_ends(tones, kept, present, width)
            bins -= tones
            energy = 2 * float(np.square(np.abs(tones)).sum()) / kept
            removed += energy / max(present.stop - present.start, 1)
        resampler = Resampler(fft.irfft(bins, kept), kept / span_s)
        return _Block(round(start_s * rate_hz) / rate_hz, resampler, removed)


def _band_pass(bins: int, centres: Floats, width: float) -> Floats:
    """A response that passes what lies within `width` bins of the centres."""
    response = np.zeros(bins, np.float32)
    for centre in centres.tolist():
        near = np.arange(max(int(centre - 2 * width), 0), min(int(centre + 2 * width), bins))
        response[near] = np.maximum(response[near], np.exp(-(((near - centre) / width) ** 4)))
    return response


def _up_to_the_ends(tones: Complexes, length: int, present: slice, width: float) -> Complexes:
    """Near an end of the recording the filter sees only part of a tone, which is made up for."""
    inside = np.zeros(length, np.float32)
    inside[present] = 1
    seen = fft.irfft(fft.rfft(inside) * _band_pass(len(tones), np.zeros(1), width), length)
    return fft.rfft(inside * fft.irfft(tones, length) / np.maximum(seen, 0.25))


def finite_samples(signal: Channel, start_s: float, stop_s: float) -> Floats:
    """A stretch about its mean, with silence where samples are missing."""
    samples = np.array(signal.between(start_s, stop_s).samples, np.float32)
    finite = np.isfinite(samples)
    if finite.any():
        samples -= np.float32((samples if finite.all() else samples[finite]).mean(dtype=float))
    samples[~finite] = 0
    return samples


def salience(power: Floats, *, padding: int = 1) -> Floats:
    """About the natural logarithm of each bin over the noise around it; 0 in noise.

    Once a tone is clear, how many lines match says more than how loud one is.
    """
    floor = noise_floor(power[:, ::padding], 1, width=48)
    floor = 2 * np.maximum(floor, _DYNAMIC_RANGE * power.max(axis=1, keepdims=True) + TINY)
    raised = power / (floor.repeat(padding, axis=1) if padding > 1 else floor)
    np.log(np.maximum(raised, 1, out=raised), out=raised)
    return np.minimum(raised, 0.5 * (raised + _CLEAR_SALIENCE), out=raised)
