"""Which of a selection's lines sound along a speed track."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from nvh.dsp.arrays import Floats
from nvh.runup.frames import Frames, salience
from nvh.runup.history import spread, stretches
from nvh.speed.template import Marker

_FRAMES = 48
_FRAME_S = 0.4
# Noise has a mean salience of 0.05.
_HEARD = 0.5
_EQUALLY_GOOD = 0.96
_CLEARLY_BETTER = 1.15


class Hearing:
    """A few frames straightened by the speed of some shaft, in whose turns orders are counted."""

    def __init__(self, frames: Frames, time_s: Floats, speed_hz: Floats) -> None:
        known = np.isfinite(speed_hz)
        chosen = spread(np.flatnonzero(known), _FRAMES)
        self._speeds_hz = speed_hz[chosen]
        self.top_order = frames.top_hz / float(np.median(self._speeds_hz))
        self._pictures = [
            salience(frames.power(at_s, frames.along(at_s, _FRAME_S, time_s[one], speed_hz[one])))
            for one in stretches(known)
            for at_s in time_s[chosen[(chosen >= one.start) & (chosen < one.stop)]].tolist()
        ]

    def strengths(self, markers: Sequence[Marker], ratio: float = 1.0) -> Floats:
        """Each marker's mean salience, where the shaft turns `ratio` times as fast as the input."""
        orders = np.array([marker.order for marker in markers]) / ratio
        lines = [
            np.interp(orders * hz * _FRAME_S, np.arange(3, len(one)), one[3:], left=0, right=0)
            for hz, one in zip(self._speeds_hz, self._pictures, strict=True)
        ]
        return np.mean(lines, axis=0)

    def fit(self, markers: Sequence[Marker], ratio: float = 1.0) -> float:
        return float(self.strengths(markers, ratio) @ [marker.weight for marker in markers])

    def heard(self, markers: Sequence[Marker], ratio: float = 1.0) -> list[Marker]:
        clear = self.strengths(markers, ratio) > _HEARD
        return [marker for marker, sounds in zip(markers, clear, strict=True) if sounds]

    def parts(self, markers: Sequence[Marker], ratio: float = 1.0) -> tuple[set[str], set[str]]:
        """The parts that sound, and those that should but do not."""
        heard = {marker.part for marker in self.heard(markers, ratio) if marker.part}
        return heard, {
            m.part for m in markers if m.part and m.order / ratio < self.top_order
        } - heard


def choose_selection(fits: Mapping[str, float], stated: str | None) -> tuple[str, tuple[str, ...]]:
    """The selection to go by, and its equals. The stated one stands unless clearly beaten."""
    ranked = sorted(fits, key=lambda name: -fits[name])
    if stated is not None and fits[ranked[0]] <= _CLEARLY_BETTER * fits[stated]:
        return stated, ()
    return ranked[0], tuple(n for n in ranked[1:] if fits[n] >= _EQUALLY_GOOD * fits[ranked[0]])
