"""Cutting a recording into stretches that are short enough, and even enough in speed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from nvh.dsp.arrays import Floats
from nvh.recordings.run import Channel, Run
from nvh.thresholds import SPEED_ERROR

_LONGEST_S = 75.0
_MOST_SAMPLES = 7_200_000
# Resonances stay put while orders move, so a stretch spans only this ratio of speeds.
_SPEED_RATIO = 1.5
_SHORTEST_S = 2.0
_LEAST_USABLE_S = 1.0


@dataclass(frozen=True, eq=False)
class KnownSpeed:
    """The input speed through a stretch, from its start, and what it was measured by.

    It is right with `probability`, and then has the relative standard `error`.
    """

    time_s: Floats
    input_hz: Floats
    source: str
    probability: float = 1.0
    error: float = SPEED_ERROR

    @property
    def mean_hz(self) -> float:
        return float(self.input_hz.mean())


def blocks_s(signal: Channel) -> list[tuple[float, float]]:
    """Equal parts, each small enough to analyse in memory."""
    count = math.ceil(max(signal.duration_s / _LONGEST_S, len(signal.samples) / _MOST_SAMPLES))
    return list(pairwise(np.linspace(0, signal.duration_s, max(count, 1) + 1).tolist()))


def cut(run: Run, start_s: float, stop_s: float) -> Run:
    """The run between two times, in memory."""
    tacho, speed = (one and one.between(start_s, stop_s) for one in (run.tacho, run.speed))
    return replace(run, signal=run.signal.between(start_s, stop_s), tacho=tacho, speed=speed)


def even_stretches(
    time_s: Floats, input_rpm: Floats, source: str
) -> Iterator[tuple[float, float, KnownSpeed]]:
    """Start, end and speed of each stretch in which the speed is known and changes little.

    They break at fixed speeds, so that a baseline's run-up breaks at the same ones.
    """
    known = np.flatnonzero(np.isfinite(input_rpm) & (input_rpm > 0))
    for frames in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(frames) < 2 or time_s[frames[-1]] - time_s[frames[0]] < _LEAST_USABLE_S:
            continue
        times, speeds_hz = time_s[frames], input_rpm[frames] / 60
        step = np.floor(np.log(speeds_hz) / math.log(_SPEED_RATIO))
        edges = [0]
        for edge in (np.flatnonzero(np.diff(step)) + 1).tolist():
            if min(times[edge] - times[edges[-1]], times[-1] - times[edge]) >= _SHORTEST_S:
                edges.append(edge)
        for first, last in pairwise([*edges, len(times) - 1]):
            span, start_s = slice(first, last + 1), float(times[first])
            yield (
                start_s,
                float(times[last]),
                KnownSpeed(times[span] - start_s, speeds_hz[span], source),
            )
