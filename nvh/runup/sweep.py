"""The speed from the sound alone.

Each frame is straightened for several rates of change of speed, so that sweeping orders stay
sharp, and scored at every speed. The best path through those scores is then sharpened.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import interpolate, ndimage, sparse

from nvh.dsp.arrays import Floats
from nvh.runup.comb import comb, comb_size
from nvh.runup.frames import Frames, salience
from nvh.runup.history import Progress, spread, stretches
from nvh.runup.path import LOST, RATES, STEP, best_path
from nvh.speed.template import Marker, typical_order

_CYCLES_IN_FRAME = 100
_FRAME_S = (0.2, 0.4)
# A machine outside the range is followed there: otherwise other orders pass for a speed within it.
_SEARCHED = (0.3, 1.6)
_STILL_IN_RANGE = 0.03
_OUT_OF_RANGE_WEIGHT = 0.85
_FRAMES_AT_ONCE = 400
_FRAMES_OF_OVERLAP = 40
_FRAMES_FOR_SELECTION = 24
_FEWEST_FRAMES = 5
_PADDING = 4
# How far each round of sharpening may move the speed.
_REACHES = (0.012, 0.006, 0.003)
_TRIALS = 61
_STIFFNESS = 0.05
# That of one clear line 200 bins up, which fixes the speed to about 0.1 %.
_SURE_CURVATURE = 1e5


def frame_length_s(markers: Sequence[Marker], input_hz: float) -> float:
    """Long enough to place the main orders, and short enough for the speed to change evenly."""
    typical_hz = input_hz * typical_order(markers)
    return float(np.clip(_CYCLES_IN_FRAME / typical_hz, *_FRAME_S))


class Sweep:
    """Follows the speed of one recording within a range."""

    def __init__(self, frames: Frames, frame_s: float, range_hz: tuple[float, float]) -> None:
        self._frames, self._frame_s, self._hop_s = frames, frame_s, frame_s / 2
        self._low_hz = range_hz[0] * (1 - _STILL_IN_RANGE)
        self._high_hz = range_hz[1] * (1 + _STILL_IN_RANGE)
        lowest, highest = np.log(np.multiply(range_hz, _SEARCHED))
        self._speeds_hz = np.exp(np.arange(lowest, highest, STEP))
        last_s = frames.signal.duration_s - frame_s / 2
        self._centres_s = np.arange(frame_s / 2, last_s + 1e-9, self._hop_s)
        steady_s = frames.offsets_s(frame_s)
        self._offsets_s = np.array(
            [np.log1p(rate * steady_s) / rate if rate else steady_s for rate in RATES]
        )

    def fits(self, markers: Mapping[str, Sequence[Marker]]) -> dict[str, float]:
        """Each selection's mean score over a few frames, at the speed that suits it in each."""
        chosen_s = spread(self._centres_s, _FRAMES_FOR_SELECTION)
        pictures = np.ascontiguousarray(np.concatenate(list(map(self._picture, chosen_s))).T)
        fits = {}
        for name, own in markers.items():
            best = (self._comb(own, len(pictures)) @ pictures).max(axis=0)
            # Squared, so that frames in which the machine is heard outweigh those of noise.
            fits[name] = float(np.sqrt(np.mean(best.reshape(len(chosen_s), -1).max(axis=1) ** 2)))
        return fits

    def follow(self, markers: Sequence[Marker], time_s: Floats, progress: Progress) -> Floats:
        """The input speed in Hz at the given times; NaN where it is lost or out of range."""
        path = self._path(markers, progress)
        speed_hz = np.full(len(time_s), np.nan)
        for one in stretches(path != LOST):
            centres_s = self._centres_s[one]
            if len(centres_s) < _FEWEST_FRAMES:
                continue
            curve = self._sharpened(markers, centres_s, self._speeds_hz[path[one]])
            # A frame at the edge of a lock may be half silence, unless the recording ends there.
            start_s = centres_s[1] if one.start else 0.0
            stop_s = centres_s[-2] if one.stop < len(path) else math.inf
            inside = (time_s >= start_s) & (time_s <= stop_s)
            speed_hz[inside] = curve(time_s[inside])
        speed_hz[~self._in_range(speed_hz)] = np.nan
        return speed_hz

    def _in_range(self, speed_hz: Floats) -> np.ndarray:
        return (speed_hz >= self._low_hz) & (speed_hz <= self._high_hz)

    def _picture(self, centre_s: float) -> Floats:
        return salience(self._frames.power(centre_s, self._offsets_s))

    def _comb(self, markers: Sequence[Marker], bins: int) -> sparse.csr_array:
        trust = np.where(self._in_range(self._speeds_hz), 1, _OUT_OF_RANGE_WEIGHT)
        teeth = comb(markers, self._speeds_hz * self._frame_s, bins)
        return sparse.csr_array(sparse.diags_array(trust.astype(np.float32)) @ teeth)

    def _path(self, markers: Sequence[Marker], progress: Progress) -> np.ndarray:
        count = len(self._centres_s)
        teeth = self._comb(markers, self._picture(0.0).shape[1]) / comb_size(markers)
        path = np.empty(count, int)
        for first in range(0, count, _FRAMES_AT_ONCE):
            start = max(first - _FRAMES_OF_OVERLAP, 0)
            centres_s = self._centres_s[start : first + _FRAMES_AT_ONCE + _FRAMES_OF_OVERLAP]
            scores = np.empty((len(centres_s), len(RATES), len(self._speeds_hz)), np.float32)
            for row, centre_s in enumerate(centres_s):
                scores[row] = (teeth @ self._picture(centre_s).T).T
            found = best_path(scores, self._hop_s)
            path[first : first + _FRAMES_AT_ONCE] = found[first - start :][:_FRAMES_AT_ONCE]
            progress(min((first + _FRAMES_AT_ONCE) / count, 1))
        # No machine jumps: where two blocks disagree, the lock is broken between them.
        jumps = np.abs(np.diff(path)) > 2 * RATES[-1] * self._hop_s / STEP
        path[1:][jumps & (path[:-1] != LOST)] = LOST
        return path

    def _sharpened(
        self, markers: Sequence[Marker], centres_s: Floats, speed_hz: Floats
    ) -> interpolate.BSpline:
        fine_s = np.arange(centres_s[0] - self._frame_s, centres_s[-1] + self._frame_s, 0.01)
        curve = self._smooth(centres_s, speed_hz, np.ones(len(centres_s)), stiffness=1.0)
        for reach in _REACHES:
            fine_hz = np.maximum(curve(fine_s), self._speeds_hz[0])
            found = [self._peak(markers, at_s, fine_s, fine_hz, reach) for at_s in centres_s]
            speed_hz, sharpness = np.array(found).T
            # The curvature of the score says how well a frame fixes the speed.
            weights = np.clip(sharpness / _SURE_CURVATURE, 1e-3, 1)
            curve = self._smooth(centres_s, speed_hz, weights, stiffness=_STIFFNESS)
        return curve

    def _peak(
        self, markers: Sequence[Marker], at_s: float, time_s: Floats, hz: Floats, reach: float
    ) -> tuple[float, float]:
        """The best speed near the present one, in a frame straightened by the present track."""
        offsets_s = self._frames.along(at_s, self._frame_s, time_s, hz)
        picture = salience(self._frames.power(at_s, offsets_s, padding=_PADDING), padding=_PADDING)
        trials_hz = np.interp(at_s, time_s, hz) * (1 + np.linspace(-reach, reach, _TRIALS))
        orders, weights = np.array([(m.order, m.weight) for m in markers if not m.sideband]).T
        position = np.outer(trials_hz * (self._frame_s * _PADDING), orders)
        # Straight lines between bins would put every peak on a bin, which is coarse for low orders.
        lines = np.maximum(ndimage.map_coordinates(picture, [position], output=float), 0)
        lines[:, position[0] < 3 * _PADDING] = 0
        best = int((lines @ weights).argmax())
        curvature = weights * lines[best] * (position[best] / _PADDING) ** 2
        return float(trials_hz[best]), float(curvature.sum())

    def _smooth(
        self, time_s: Floats, hz: Floats, weights: Floats, *, stiffness: float
    ) -> interpolate.BSpline:
        """A smoothing spline, continued in a straight line beyond both ends."""
        curve = interpolate.make_smoothing_spline(time_s, hz, weights, stiffness * self._hop_s**3)
        beyond_s = self._hop_s * np.arange(1, 4)
        before = curve(time_s[0]) - curve(time_s[0], 1) * beyond_s[::-1]
        after = curve(time_s[-1]) + curve(time_s[-1], 1) * beyond_s
        return interpolate.make_interp_spline(
            np.concatenate([time_s[0] - beyond_s[::-1], time_s, time_s[-1] + beyond_s]),
            np.concatenate([before, curve(time_s), after]),
        )
