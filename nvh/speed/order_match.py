"""Which of a selection's orders are present along a speed track."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from nvh.dsp.arrays import Floats
from nvh.dsp.indexing import spread
from nvh.dsp.order_comb import LOWEST_BIN
from nvh.dsp.order_frames import Frames, salience, tracked_edges
from nvh.speed.template import Marker

_FRAMES = 48
_FRAME_S = 0.4
# Noise has a mean salience of 0.05.
_HEARD = 0.5
_EQUALLY_GOOD = 0.96
_CLEARLY_BETTER = 1.15


class OrderMatch:
    """A few frames resampled to constant angle of some shaft, in whose turns orders count."""

    def __init__(self, frames: Frames, time_s: Floats, speed_hz: Floats) -> None:
        known = np.isfinite(speed_hz)
        chosen = spread(np.flatnonzero(known), _FRAMES)
        self._speeds_hz = speed_hz[chosen]
        self.top_order = frames.top_hz / float(np.median(self._speeds_hz))
        edges_s = tracked_edges(time_s[chosen], _FRAME_S, time_s[known], speed_hz[known])
        self._spectra = salience(frames.power(edges_s, _FRAME_S))

    def strengths(self, markers: Sequence[Marker], ratio: float = 1.0) -> Floats:
        """Each marker's mean salience, where the shaft turns `ratio` times as fast as the input."""
        orders = np.array([marker.order for marker in markers]) / ratio
        position = np.outer(self._speeds_hz * _FRAME_S, orders)
        inside = (position >= LOWEST_BIN) & (position < self._spectra.shape[1] - 1)
        below = (position * inside).astype(int)
        lower, upper = (np.take_along_axis(self._spectra, below + n, axis=1) for n in (0, 1))
        return np.mean(inside * (lower + (upper - lower) * (position - below)), axis=0)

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
