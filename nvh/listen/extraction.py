"""Narrow filters that move with the shaft: resample by angle, filter, resample back."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import fft, ndimage

from nvh.dsp.arrays import Floats
from nvh.dsp.order_tracking import Track, Transform, resample_by_angle
from nvh.dsp.spectrum import hann
from nvh.listen.owners import track_of
from nvh.listen.separation import Line, Passage
from nvh.recordings.run import Channel

# Echo and what the track missed of the drift widen a tone, the more the higher it is.
_REACH_HZ = 2.0
_RELATIVE_REACH = 0.003
_CLEAR_PROMINENCE = 1e4
_KEPT_CLEAR_HZ = 1.0
_EDGE_HZ = 0.5
_CONTINUED_S = 1.5
_CONTINUED_FROM_S = 0.5
_CONTINUED_TONES = 24
_MOST_OVERSAMPLING = 4
_EVEN_ENOUGH = 0.05


def extract(piece: Channel, lead_s: float, passage: Passage, gains: Mapping[Line, float]) -> Floats:
    """The sum of the lines, each times its gain. `piece` starts `lead_s` before the passage."""
    samples = np.nan_to_num(piece.samples, posinf=0, neginf=0)
    samples = np.subtract(samples, samples.mean(dtype=float), dtype=np.float32)
    found = np.zeros(len(samples), np.float32)
    if any(line.fixed for line in gains):
        fixed = {line: gain for line, gain in gains.items() if line.fixed}
        found += _filtered(samples, piece.sample_rate_hz, passage.lines, fixed)
    if turning := {line: gain for line, gain in gains.items() if not line.fixed}:
        found += _by_angle(Transform.of(samples, piece.sample_rate_hz), lead_s, passage, turning)
    return found


def _by_angle(
    transform: Transform, lead_s: float, passage: Passage, gains: Mapping[Line, float]
) -> Floats:
    speed = passage.speed
    track = track_of(speed, transform.knots_s - lead_s)
    slowest, fastest = track.relative_range
    # Where the shaft is slow, equal steps of angle are long, and high tones would alias.
    factor = min(math.ceil(max(1 / slowest, fastest) - _EVEN_ENOUGH), _MOST_OVERSAMPLING)
    rate_hz = factor * transform.sample_rate_hz
    finer = Transform(
        factor * transform.bins, factor * transform.length, factor * transform.samples, rate_hz
    )
    steady = resample_by_angle(finer, track)
    # The lines' frequencies hold at the passage's mean speed, which its margins have shifted.
    own_mean_hz = track_of(speed, speed.x_step * np.arange(len(speed.y))).mean_hz
    tones = _filtered(steady, rate_hz * own_mean_hz / track.mean_hz, passage.lines, gains)
    back = Track(track.turns / track.mean_hz, track.time_s)
    return resample_by_angle(Transform.of(tones, rate_hz), back)[::factor]


def _filtered(
    samples: Floats, rate_hz: float, lines: Sequence[Line], gains: Mapping[Line, float]
) -> Floats:
    """A narrow filter hears only half a tone at the signal's ends, unless the tone goes on."""
    tones_hz = _worth_continuing(lines, gains)
    before = _continuation(samples[::-1], rate_hz, tones_hz)[::-1]
    whole = np.concatenate([before, samples, _continuation(samples, rate_hz, tones_hz)])
    length = fft.next_fast_len(len(whole), real=True)
    bins = fft.rfft(whole, length)
    bins *= _response(len(bins), rate_hz / length, lines, gains)
    return fft.irfft(bins, length)[len(before) : len(before) + len(samples)]


def _response(
    count: int, bin_hz: float, lines: Sequence[Line], gains: Mapping[Line, float]
) -> Floats:
    """Wide bands round the chosen lines, with every other tone cut out of them again."""
    response = np.zeros(count, np.float32)
    ascending = sorted(lines, key=lambda line: line.tone.power)

    def paint(line: Line, reach_hz: float) -> None:
        tone = line.tone
        low_hz = min(tone.low_hz, tone.hz - reach_hz)
        high_hz = max(tone.high_hz, tone.hz + reach_hz)
        bins = slice(max(round(low_hz / bin_hz), 0), round(high_hz / bin_hz) + 1)
        response[bins] = gains.get(line, 0.0)

    for line in ascending:
        if line.parts:
            # A faint tone's skirts lie under the noise, which a wide band would take away too.
            clear = min(1.0, math.sqrt(line.tone.prominence / _CLEAR_PROMINENCE))
            paint(line, clear * (_REACH_HZ + _RELATIVE_REACH * line.tone.hz))
    for line in ascending:
        paint(line, _KEPT_CLEAR_HZ)
    # A sharp edge would ring for seconds.
    return ndimage.uniform_filter1d(response, 2 * round(_EDGE_HZ / bin_hz / 2) + 1)


def _worth_continuing(lines: Sequence[Line], gains: Mapping[Line, float]) -> list[float]:
    """The strongest chosen tones. Of two that a short look cannot part, one stands for both."""
    kept: list[Line] = []
    for line in sorted(lines, key=lambda line: -line.tone.power):
        if all(abs(line.tone.hz - other.tone.hz) > 1.5 / _CONTINUED_FROM_S for other in kept):
            kept.append(line)
    return [line.tone.hz for line in kept if line in gains][:_CONTINUED_TONES]


def _continuation(samples: Floats, rate_hz: float, tones_hz: Sequence[float]) -> Floats:
    """The tones going on from the end of the samples, and fading away."""
    last = samples[-round(_CONTINUED_FROM_S * rate_hz) :]
    window = hann(len(last))
    windowed = last * window * (2 / window.sum())
    count = round(_CONTINUED_S * rate_hz)
    steps = np.arange(-len(last), count)
    result = np.zeros(count, np.float32)
    for hz in tones_hz:
        cycles = steps * (hz / rate_hz)
        angle = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
        for wave in (np.cos(angle), np.sin(angle)):
            result += (windowed @ wave[: len(last)]) * wave[len(last) :]
    return result * hann(2 * count)[count:]
