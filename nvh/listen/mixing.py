"""The recording with a gain on each part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from nvh.dsp.arrays import Floats
from nvh.listen.extraction import extract
from nvh.listen.separation import Passage, Separation
from nvh.recordings.run import Channel
from nvh.stretches import blocks_s

_MARGIN_S = 0.25
_FADE_S = 0.1


def mix(
    separation: Separation, gains_db: Mapping[str, float], *, keep_rest: bool = True
) -> Channel:
    """The recording with each named part's tones changed by its gain; `-math.inf` mutes them.

    Without `keep_rest`, only the named parts are heard. A tone that rivals share goes whole with
    whichever of them is named.
    """
    blocks = [block.samples for block in mix_blocks(separation, gains_db, keep_rest=keep_rest)]
    return replace(separation.run.signal, samples=np.concatenate(blocks))


def mix_blocks(
    separation: Separation, gains_db: Mapping[str, float], *, keep_rest: bool = True
) -> Iterator[Channel]:
    """The same as consecutive blocks, for a recording that is too long for memory."""
    separation.check(gains_db)
    signal = separation.run.signal
    waiting = list(separation.passages)
    changes: list[tuple[int, Floats]] = []
    for start_s, stop_s in blocks_s(signal):
        while waiting and waiting[0].start_s - _MARGIN_S < stop_s:
            changes.append(_change(signal, waiting.pop(0), gains_db, rest=float(keep_rest)))
        block = signal.between(start_s, stop_s)
        samples = np.nan_to_num(block.samples, posinf=0, neginf=0) * float(keep_rest)
        first = round(start_s * signal.sample_rate_hz)
        last = first + len(samples)
        for at, change in changes:
            low, high = max(at, first), min(at + len(change), last)
            if low < high:
                samples[low - first : high - first] += change[low - at : high - at]
        changes = [(at, change) for at, change in changes if at + len(change) > last]
        yield replace(block, samples=samples)


def _change(
    signal: Channel, passage: Passage, gains_db: Mapping[str, float], *, rest: float
) -> tuple[int, Floats]:
    """The first sample of what is to be added for a passage, and that, fading into the next."""
    factors = {line: line.factor(gains_db) for line in passage.lines}
    gains = {line: factor - rest for line, factor in factors.items() if factor is not None}
    rate_hz = signal.sample_rate_hz
    first = max(round((passage.start_s - _MARGIN_S) * rate_hz), 0)
    piece = signal.between(first / rate_hz, passage.stop_s + _MARGIN_S)
    change = extract(piece, passage.start_s - first / rate_hz, passage, gains)
    time_s = (first + np.arange(len(change))) / rate_hz
    if passage.start_s > _MARGIN_S:
        change *= np.clip(0.5 + (time_s - passage.start_s) / _FADE_S, 0, 1)
    if passage.stop_s < signal.duration_s - _MARGIN_S:
        change *= np.clip(0.5 + (passage.stop_s - time_s) / _FADE_S, 0, 1)
    return first, change
