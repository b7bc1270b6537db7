"""A varying speed from the sound alone.

Each frame is resampled to constant angle for several rates of change of speed, so that sweeping
orders stay sharp, and an order comb scores it at every speed. Viterbi's algorithm finds the best
path through those scores, which is then refined in frames resampled along it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy import interpolate, linalg, ndimage, sparse

from nvh.dsp.arrays import Flags, Floats
from nvh.dsp.indexing import spread, stretches
from nvh.dsp.order_comb import LINEAR, LOWEST_BIN, order_comb
from nvh.dsp.order_frames import (
    BLOCK_S,
    BLOCKS_KEPT,
    Frames,
    chirp_edges,
    salience,
    steady_edges,
    tracked_edges,
)
from nvh.dsp.order_tracking import cubic_b_spline
from nvh.dsp.viterbi import LOST, Move, viterbi
from nvh.speed.history import STEP_S, Progress
from nvh.speed.template import Marker, typical_order

_RISING = np.array([0.04, 0.09, 0.16, 0.26, 0.42, 0.68, 1.1])
# Relative changes of speed in a second.
RATES = np.concatenate([-_RISING[::-1], [0], _RISING])
# The logarithmic step between the speeds that are tried.
_STEP = 0.0015
_CYCLES_IN_FRAME = 100
_FRAME_S = (0.2, 0.4)
# A machine outside the range is followed there: otherwise other orders pass for a speed within it.
_SEARCHED = (0.3, 1.6)
_STILL_IN_RANGE = 0.03
_OUT_OF_RANGE_WEIGHT = 0.85
_BETWEEN_HARMONICS = -0.5
_CLEAR_OF_OTHERS = 0.01

# With its overlaps, a section stays in the frames' memory until it is done.
_SECTION_S = (BLOCKS_KEPT - 2) * BLOCK_S
_OVERLAP_S = 2.5
_FRAMES_FOR_SELECTION = 24
_ROWS_AT_ONCE = 64
_KEY_FRAME_EVERY = 12
_ABOUT_AS_GOOD = 0.8
# So many rates to either side of the true one may score as well as it.
_RATES_ALIKE = 2

# The best path through noise alone scores under this in a frame.
_NOISE_SCORE = 0.62
_COST_OF_NEXT_RATE = 0.25
_COST_OF_LOCKING = 4.0
_LONGEST_COAST_S = 0.6
_FEWEST_FRAMES = 5

_PADDING = 2
# How far each round of refining may move the speed, and in what steps.
_REACHES = (0.012, 0.006, 0.003)
_TRIAL_STEP = 5e-4
# A frame is refined again only if that shifts its highest line by this many cycles.
_NEGLIGIBLE_CYCLES = 0.25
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
        self._speeds_hz = np.exp(np.arange(lowest, highest, _STEP))
        last_s = frames.signal.duration_s - frame_s / 2
        self._centres_s = np.arange(frame_s / 2, last_s + 1e-9, self._hop_s)
        shifts = np.rint(RATES * self._hop_s / _STEP).astype(int)
        slacks = np.ceil(0.5 * np.gradient(RATES) * self._hop_s / _STEP).astype(int) + 1
        self._moves = [
            Move(shift, np.zeros(2 * slack + 1, np.float32))
            for shift, slack in zip(shifts.tolist(), slacks.tolist(), strict=True)
        ]

    def fits(self, markers: Mapping[str, Sequence[Marker]]) -> dict[str, float]:
        """Each selection's mean score over a few frames, at the speed that suits it in each."""
        chosen_s = spread(self._centres_s, _FRAMES_FOR_SELECTION)
        spectra = self._spectra(chosen_s.repeat(len(RATES)), np.tile(RATES, len(chosen_s)))
        fits = {}
        for name, own in markers.items():
            best = (self._comb(own) @ spectra).max(axis=0)
            # Squared, so that frames in which the machine is heard outweigh those of noise.
            fits[name] = float(np.sqrt(np.mean(best.reshape(len(chosen_s), -1).max(axis=1) ** 2)))
        return fits

    def follow(self, markers: Sequence[Marker], time_s: Floats, progress: Progress) -> Floats:
        """The input speed in Hz at the given times; NaN where it is lost or out of range.

        Where the times have a gap, the recording is skipped.
        """
        # Divided so that noise scores alike with any gearbox.
        comb = self._comb(markers) / float(np.linalg.norm([marker.weight for marker in markers]))
        comb.sum_duplicates()
        speed_hz = np.full(len(time_s), np.nan)
        for own in _sections(time_s):
            speed_hz[own] = self._section(comb, markers, time_s[own])
            progress((own[-1] + 1) / len(time_s))
        # No machine jumps: where two sections disagree, the lock is broken between them.
        speed_hz[~self._in_range(speed_hz)] = np.nan
        longest = 2 * RATES[-1] * np.maximum(np.diff(time_s), self._hop_s)
        speed_hz[1:][np.abs(np.diff(np.log(speed_hz))) > longest] = np.nan
        return speed_hz

    def _section(self, comb: sparse.csr_array, markers: Sequence[Marker], time_s: Floats) -> Floats:
        span = np.searchsorted(self._centres_s, [time_s[0] - _OVERLAP_S, time_s[-1] + _OVERLAP_S])
        centres_s = self._centres_s[slice(*span)]
        path = self._path(comb, centres_s)
        speed_hz = np.full(len(time_s), np.nan)
        for one in stretches(path != LOST):
            if one.stop - one.start < _FEWEST_FRAMES:
                continue
            curve = self._refined(markers, centres_s[one], self._speeds_hz[path[one]])
            # A frame at the edge of a lock may be half silence, unless the section ends there.
            start_s = centres_s[one.start + 1] if one.start else 0.0
            stop_s = centres_s[one.stop - 2] if one.stop < len(path) else math.inf
            inside = (time_s >= start_s) & (time_s <= stop_s)
            speed_hz[inside] = curve(time_s[inside])
        return speed_hz

    def _in_range(self, speed_hz: Floats) -> Flags:
        return (speed_hz >= self._low_hz) & (speed_hz <= self._high_hz)

    def _spectra(self, centres_s: Floats, rates: Floats) -> Floats:
        """A column of salience for each frame, resampled for its rate."""
        power = self._frames.power(chirp_edges(centres_s, self._frame_s, rates), self._frame_s)
        return np.ascontiguousarray(salience(power).T)

    def _comb(self, markers: Sequence[Marker]) -> sparse.csr_array:
        orders, weights = _teeth(markers)
        bins_per_order = self._speeds_hz * self._frame_s
        # Lines closer than a bin are one line, which must not count once for each of them.
        ascending, reach = np.sort(orders[weights > 0]), 1 / bins_per_order
        above, below = (np.searchsorted(ascending, orders[:, None] + s * reach) for s in (1, -1))
        trust = np.where(self._in_range(self._speeds_hz), 1, _OUT_OF_RANGE_WEIGHT)
        weights = np.outer(trust, weights) / np.sqrt(np.maximum(above - below, 1).T)
        return order_comb(orders, weights, bins_per_order, self._frames.bins(self._frame_s), LINEAR)

    def _path(self, comb: sparse.csr_array, centres_s: Floats) -> np.ndarray:
        """The speed's index in each frame, or LOST."""
        scores = _LazyScores(
            lambda at, rate: comb @ self._spectra(centres_s[at], RATES[rate]), len(centres_s)
        )
        scores.add_likely()
        path, rates = scores.best_path(self._moves)
        # A path that swerves or breaks may have lacked the scores that would hold it on course.
        swerves = np.abs(np.diff(rates[::2])) > _RATES_ALIKE
        breaks = (path[:-2:2] == LOST) != (path[2::2] == LOST)
        if scores.add_around(2 * np.flatnonzero(swerves | breaks) + 1):
            path, rates = scores.best_path(self._moves)
        # To save the cost of locking, a path coasts through noise. More than a moment is a guess.
        for one in stretches(ndimage.median_filter(scores.faint(path, rates), 3)):
            if (one.stop - one.start) * self._hop_s > _LONGEST_COAST_S:
                path[one] = LOST
        return path

    def _refined(
        self, markers: Sequence[Marker], centres_s: Floats, speed_hz: Floats
    ) -> interpolate.PPoly:
        orders, weights = np.array([(m.order, m.weight) for m in markers if not m.sideband]).T
        seen = orders * speed_hz.min() < self._frames.top_hz
        fine_s = np.arange(centres_s[0] - self._frame_s, centres_s[-1] + self._frame_s, 0.01)
        curve = _smoothing_spline(centres_s, speed_hz, np.ones(len(centres_s)), stiffness=1.0)
        speed_hz, curvature = np.zeros((2, len(centres_s)))
        used_s = steady_edges(centres_s, self._frame_s)
        for reach in _REACHES:
            fine_hz = np.maximum(curve(fine_s), self._speeds_hz[0])
            edges_s = tracked_edges(centres_s, self._frame_s, fine_s, fine_hz)
            near_hz = np.interp(centres_s, fine_s, fine_hz)
            moved = np.abs(edges_s - used_s).max(axis=1) * self._frames.top_hz > _NEGLIGIBLE_CYCLES
            again = np.flatnonzero(moved | (np.abs(speed_hz / near_hz - 1) > _TRIAL_STEP))
            used_s[again] = edges_s[again]
            for first in range(0, len(again), _ROWS_AT_ONCE):
                rows = again[first : first + _ROWS_AT_ONCE]
                speed_hz[rows], curvature[rows] = self._peaks(
                    edges_s[rows], near_hz[rows], orders[seen], weights[seen], reach
                )
            # The curvature of the score says how well a frame fixes the speed.
            trust = np.clip(curvature / _SURE_CURVATURE, 1e-3, 1)
            curve = _smoothing_spline(centres_s, speed_hz, trust, stiffness=_STIFFNESS)
        return curve

    def _peaks(
        self, edges_s: Floats, near_hz: Floats, orders: Floats, weights: Floats, reach: float
    ) -> tuple[Floats, Floats]:
        """The best speed near the present one in each frame, and the curvature there."""
        power = self._frames.power(edges_s, self._frame_s, padding=_PADDING)
        spectra = salience(power, padding=_PADDING)
        trials = 1 + np.arange(-reach, reach + _TRIAL_STEP / 2, _TRIAL_STEP)
        bins = np.outer(near_hz * self._frame_s, orders).astype(np.float32)
        position = (_PADDING * trials).astype(np.float32)[:, None, None] * bins
        inside = (position[0] >= LOWEST_BIN * _PADDING) & (position[-1] < spectra.shape[1] - 2)
        frame, below = np.arange(len(spectra)), np.floor(position)
        index = below.astype(np.intp) + (frame * spectra.shape[1] - 1)[:, None]
        # Straight lines between bins would put every peak on a bin, which is coarse for low orders.
        lines = cubic_b_spline(spectra.ravel(), index, position - below)
        lines *= (inside * weights / 6).astype(np.float32)
        scores = lines.sum(axis=2)
        best = np.clip(scores.argmax(axis=0), 1, len(trials) - 2)
        lower, middle, upper = (scores[best + side, frame] for side in (-1, 0, 1))
        vertex = np.clip(
            0.5 * (upper - lower) / np.maximum(2 * middle - lower - upper, 1e-9), -1, 1
        )
        curvature = (lines[best, frame] * bins**2).sum(axis=1)
        return near_hz * (trials[best] + vertex * _TRIAL_STEP), curvature


class _LazyScores:
    """Each frame's score over the noise's at every speed, for those rates that were asked for.

    `score` takes indices of frames and of rates, and gives a column for each pair.
    """

    def __init__(self, score: Callable[[np.ndarray, np.ndarray], Floats], count: int) -> None:
        self._score = score
        self._rows: list[dict[int, Floats]] = [{} for _ in range(count)]
        self._best = np.full((count, len(RATES)), -np.inf)

    def add_likely(self) -> None:
        """Key frames try every rate. Every second frame between two tries the rates at which either
        peaks, and goes uphill from there. Around one that stays weak, everything is tried."""
        best, frame = self._best, np.arange(len(self._rows))
        before = frame - frame % _KEY_FRAME_EVERY
        after = np.minimum(before + _KEY_FRAME_EVERY, frame[-1])
        self._add(((frame == before) | (frame == after))[:, None])
        keys = best.max(axis=1)
        peaks = (best == ndimage.maximum_filter1d(best, 3)) & (
            best >= _ABOUT_AS_GOOD * keys[:, None]
        )
        even = frame % 2 == 0
        self._add(even[:, None] & ndimage.maximum_filter1d(peaks[before] | peaks[after], 3))
        rate = np.arange(len(RATES))
        while self._add(even[:, None] & (np.abs(rate - best.argmax(axis=1)[:, None]) == 1)):
            pass
        expected = np.maximum(
            _ABOUT_AS_GOOD * np.minimum(keys[before], keys[after]), 2 * _NOISE_SCORE
        )
        self.add_around(np.flatnonzero(even & (best.max(axis=1) < expected)))

    def add_around(self, frames: np.ndarray) -> bool:
        """Try every rate in every frame near these. False if that had been done."""
        marked = np.zeros(len(self._rows), bool)
        marked[frames] = True
        return self._add(ndimage.maximum_filter1d(marked, _KEY_FRAME_EVERY + 1)[:, None])

    def best_path(self, moves: Sequence[Move]) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the speed and of the rate. A frame without scores is passed straight."""
        rows, skipped = self._rows, np.flatnonzero(np.isinf(self._best).all(axis=1))
        neutral = np.zeros_like(rows[0][0])
        path, rates = viterbi(
            [
                frame or dict.fromkeys([*rows[at - 1], *rows[at + 1]], neutral)
                for at, frame in enumerate(rows)
            ],
            moves,
            switch_cost=_COST_OF_NEXT_RATE,
            lock_cost=_COST_OF_LOCKING,
        )
        around = path[skipped + np.array([[-1], [0], [1]])]
        path[skipped] = np.where((around == LOST).any(axis=0), LOST, (around[0] + around[2]) // 2)
        return path, rates

    def faint(self, path: np.ndarray, rates: np.ndarray) -> Flags:
        """Where a path scores under the noise. A frame without scores goes by the one before."""
        faint: list[bool] = []
        for frame, rate, speed in zip(self._rows, rates.tolist(), path.tolist(), strict=True):
            faint.append(speed == LOST or (bool(frame[rate][speed] < 0) if frame else faint[-1]))
        return np.array(faint)

    def _add(self, wanted: Flags) -> bool:
        frames, rates = np.nonzero(wanted & np.isinf(self._best))
        for first in range(0, len(frames), _ROWS_AT_ONCE):
            at, rate = (one[first : first + _ROWS_AT_ONCE] for one in (frames, rates))
            rows = self._score(at, rate).T.copy()
            self._best[at, rate] = rows.max(axis=1)
            rows -= np.float32(_NOISE_SCORE)
            for frame, move, row in zip(at.tolist(), rate.tolist(), rows, strict=True):
                self._rows[frame][move] = row
        return len(frames) > 0


def _sections(time_s: Floats) -> list[np.ndarray]:
    """The indices of the times that are followed together."""
    breaks = (np.diff(time_s // _SECTION_S) > 0) | (np.diff(time_s) > 2 * STEP_S)
    return np.split(np.arange(len(time_s)), np.flatnonzero(breaks) + 1)


def _teeth(markers: Sequence[Marker]) -> tuple[Floats, Floats]:
    """The markers, and teeth between a part's harmonics that count against twice the speed."""
    orders = np.array([marker.order for marker in markers])
    against = [
        (order, _BETWEEN_HARMONICS * marker.weight)
        for marker in markers
        if marker.part and marker.harmonic <= 2
        if np.abs(orders / (order := marker.order * (1 - 0.5 / marker.harmonic)) - 1).min()
        > _CLEAR_OF_OTHERS
    ]
    teeth = np.array([*((marker.order, marker.weight) for marker in markers), *against])
    return teeth[:, 0], teeth[:, 1]


def _smoothing_spline(
    time_s: Floats, values: Floats, weights: Floats, *, stiffness: float
) -> interpolate.PPoly:
    """Reinsch's cubic smoothing spline on even steps, continued straight beyond both ends.

    SciPy's builds its matrix in a loop, which took longer than the spectra.
    """
    give = stiffness / weights
    bands = np.zeros((3, len(values) - 2))
    bands[0] = 2 / 3 + give[:-2] + 4 * give[1:-1] + give[2:]
    bands[1] = 1 / 6 - 2 * (give[1:-1] + give[2:])
    bands[2] = give[2:]
    bends = linalg.solveh_banded(bands, np.diff(values, 2), lower=True)
    smooth = values - give * np.diff(np.pad(bends, 2), 2)
    curve = interpolate.CubicSpline(time_s, smooth, bc_type="natural")
    first, last = curve(time_s[[0, -1]], 1)
    curve.extend(np.array([[0], [0], [first], [smooth[0] - first]]), time_s[:1] - 1)
    curve.extend(np.array([[0], [0], [last], [smooth[-1]]]), time_s[-1:] + 1)
    return curve
