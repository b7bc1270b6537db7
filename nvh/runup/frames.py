"""Short spectra taken at equal steps of angle, from a recording read a block at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from nvh.dsp.arrays import TINY, Floats
from nvh.dsp.spectrum import hann, noise_floor
from nvh.recordings.run import Channel

_BLOCK_S = 4.0
_MARGIN_S = 1.0
_BLOCKS_KEPT = 8
_OVERSAMPLING = 4
# Interpolation leaves images of strong tones, and a noiseless signal has nothing to hide them.
_DYNAMIC_RANGE = 1e-7
_CLEAR_SALIENCE = 4.0
_NOTCH_HZ = 2.0
_NOTCH_SHARE = 0.003


class _Block(NamedTuple):
    """`removed` is the mean square of the steady tones that were taken out."""

    start_s: float
    rate_hz: float
    samples: Floats
    removed: float


class Frames:
    """Frames of one channel up to `top_hz`, less the steady tones at `without_hz`."""

    def __init__(self, signal: Channel, *, top_hz: float, without_hz: Sequence[float] = ()) -> None:
        self.signal = signal
        self.top_hz = min(top_hz, 0.475 * signal.sample_rate_hz)
        self._notches: dict[float, list[float]] = {}
        for hz in (hz for hz in without_hz if hz < 1.05 * self.top_hz):
            width_hz = _NOTCH_HZ * 2 ** max(round(math.log2(_NOTCH_SHARE * hz / _NOTCH_HZ)), 0)
            self._notches.setdefault(width_hz, []).append(hz)
        self._blocks: dict[int, _Block] = {}

    def offsets_s(self, frame_s: float) -> Floats:
        """The times of a frame's samples from its middle, at a steady speed."""
        count = fft.next_fast_len(math.ceil(2.2 * self.top_hz * frame_s), real=True)
        return (np.arange(count) / count - 0.5) * frame_s

    def along(self, centre_s: float, frame_s: float, time_s: Floats, speed: Floats) -> Floats:
        """The offsets that are equal steps of angle, given the speed through one stretch."""
        steady_s = self.offsets_s(frame_s)
        near_s = np.linspace(-frame_s, frame_s, 129)
        first, last = np.searchsorted(time_s, [centre_s - frame_s, centre_s + frame_s])
        near = slice(max(first - 1, 0), last + 1)
        speeds = np.interp(centre_s + near_s, time_s[near], speed[near])
        steps = (speeds[1:] + speeds[:-1]) / (2 * speeds[64]) * np.diff(near_s)
        turned_s = np.concatenate([[0], np.cumsum(steps)])
        return np.interp(steady_s, turned_s - turned_s[64], near_s)

    def power(self, centre_s: float, offsets_s: Floats, *, padding: int = 1) -> Floats:
        """For each row of offsets, the power in bins of 1 / (frame length × padding).

        Without padding, the bins of a tone sum to its mean square.
        """
        start_s, rate_hz, samples, removed = self._block(int(centre_s // _BLOCK_S))
        position = (offsets_s + (centre_s - start_s)) * rate_hz
        below = position.astype(np.intp)
        before, after = samples.take(below, mode="clip"), samples[1:].take(below, mode="clip")
        frames = before + (after - before) * (position - below).astype(np.float32)
        count = offsets_s.shape[-1]
        frames *= hann(count) * np.float32(math.sqrt(16 / 3) / count)
        bins = fft.rfft(frames, padding * count)[..., : int(padding * count / 2.2)]
        # A removed tone leaves a trace, and its rounding errors, which must not pass for lines.
        return np.square(np.abs(bins)) + np.float32(_DYNAMIC_RANGE * removed)

    def _block(self, number: int) -> _Block:
        if number not in self._blocks:
            if len(self._blocks) >= _BLOCKS_KEPT:
                del self._blocks[next(iter(self._blocks))]
            self._blocks[number] = self._read(number * _BLOCK_S - _MARGIN_S)
        return self._blocks[number]

    def _read(self, start_s: float) -> _Block:
        """Band-limited and oversampled, so that straight lines between samples are enough."""
        rate_hz, span_s = self.signal.sample_rate_hz, _BLOCK_S + 2 * _MARGIN_S
        samples = finite_samples(self.signal, start_s, start_s + span_s)
        lead = max(-round(start_s * rate_hz), 0)
        length = fft.next_fast_len(math.ceil((span_s + _MARGIN_S) * rate_hz), real=True)
        span_s = length / rate_hz
        present = np.zeros(length, np.float32)
        present[lead : lead + len(samples)] = 1
        samples = np.pad(samples, (lead, length - lead - len(samples)))
        removed = 0.0
        for width_hz, tones_hz in self._notches.items():
            steady = _steady_part(
                samples, present, np.multiply(tones_hz, span_s), width_hz * span_s
            )
            samples -= steady
            removed += float(np.square(steady).sum() / max(present.sum(), 1))
        bins = fft.rfft(samples)[: int(1.05 * self.top_hz * span_s)]
        count = fft.next_fast_len(2 * _OVERSAMPLING * len(bins), real=True)
        gain = count / length / np.sinc(np.arange(len(bins)) / count) ** 2
        finer = fft.irfft(bins * gain.astype(np.float32), count)
        return _Block(round(start_s * rate_hz) / rate_hz, count / span_s, finer, removed)


def _steady_part(samples: Floats, present: Floats, centres: Floats, width: float) -> Floats:
    """What lies within `width` bins of the centres.

    Near an end of the recording the filter sees only part of a tone, which is made up for.
    """
    bins = fft.rfft(samples)
    passed, around_zero = np.zeros((2, len(bins)), np.float32)
    for response, middles in ((passed, centres.tolist()), (around_zero, [0.0])):
        for middle in middles:
            near = np.arange(
                max(int(middle - 2 * width), 0), min(int(middle + 2 * width), len(bins))
            )
            response[near] = np.maximum(response[near], np.exp(-(((near - middle) / width) ** 4)))
    seen = fft.irfft(fft.rfft(present) * around_zero, len(samples))
    return present * fft.irfft(bins * passed, len(samples)) / np.maximum(seen, 0.25)


def finite_samples(signal: Channel, start_s: float, stop_s: float) -> Floats:
    """A stretch about its mean, with silence where samples are missing."""
    samples = np.array(signal.between(start_s, stop_s).samples, np.float32)
    finite = np.isfinite(samples)
    if finite.any():
        samples -= samples.mean(where=finite, dtype=float)
    samples[~finite] = 0
    return samples


def salience(power: Floats, *, padding: int = 1) -> Floats:
    """About the natural logarithm of each bin over the noise around it; 0 in noise.

    Once a tone is clear, how many lines match says more than how loud one is.
    """
    floor = noise_floor(power, 1, width=48 * padding)
    floor = np.maximum(floor, _DYNAMIC_RANGE * power.max() + TINY)
    raised = np.log(np.maximum(power / (2 * floor), 1))
    return raised - 0.5 * np.maximum(raised - _CLEAR_SALIENCE, 0)
