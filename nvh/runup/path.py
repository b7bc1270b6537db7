"""The best path through speed and its rate of change, by Viterbi's algorithm."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from nvh.dsp.arrays import Floats
from nvh.runup.history import stretches

# The logarithmic step between the speeds that are tried.
STEP = 0.0015
_RISING = np.array([0.04, 0.09, 0.16, 0.26, 0.42, 0.68, 1.1])
# Relative changes of speed in a second.
RATES = np.concatenate([-_RISING[::-1], [0], _RISING])
LOST = -1

# The best path through noise alone scores under this in a frame.
_NOISE_SCORE = 0.62
_COST_OF_NEXT_RATE = 0.25
_COST_OF_LOCKING = 4.0
_LONGEST_COAST_S = 0.6


def best_path(scores: Floats, hop_s: float) -> np.ndarray:
    """The speed's index in each frame, or LOST. `scores` is by frame, rate and speed.

    The path may be lost anywhere and start again at any speed, at a fixed cost.
    """
    shifts = np.rint(RATES * hop_s / STEP).astype(int).tolist()
    slacks = (np.ceil(0.5 * np.gradient(RATES) * hop_s / STEP).astype(int) + 1).tolist()
    totals = scores - np.float32(_NOISE_SCORE)
    totals[0] -= _COST_OF_LOCKING
    lost = np.zeros(len(scores))
    for frame in range(1, len(scores)):
        lost[frame] = max(lost[frame - 1], totals[frame - 1].max() - _COST_OF_LOCKING)
        reached = _reached(totals[frame - 1], shifts, slacks)
        totals[frame] += np.maximum(reached, np.float32(lost[frame - 1] - _COST_OF_LOCKING))
    path, rates = _backwards(totals, lost, shifts, slacks)
    # To save that cost a path coasts through noise. A moment of it is harmless; more is a guess.
    faint = (path == LOST) | (scores[np.arange(len(path)), rates, path] < _NOISE_SCORE)
    for one in stretches(ndimage.median_filter(faint, 3)):
        if (one.stop - one.start) * hop_s > _LONGEST_COAST_S:
            path[one] = LOST
    return path


def _reached(totals: Floats, shifts: list[int], slacks: list[int]) -> Floats:
    """The best total from which each state can be reached in one frame."""
    moved = np.full_like(totals, -np.inf)
    count = totals.shape[1]
    for row, (shift, slack) in enumerate(zip(shifts, slacks, strict=True)):
        wide = ndimage.maximum_filter1d(totals[row], 2 * slack + 1)
        if abs(shift) < count:
            to = slice(max(shift, 0), count + min(shift, 0))
            moved[row, to] = wide[max(-shift, 0) : count - max(shift, 0)]
    for rows in (moved, moved[::-1]):
        for row in range(1, len(rows)):
            np.maximum(rows[row], rows[row - 1] - _COST_OF_NEXT_RATE, out=rows[row])
    return moved


def _backwards(totals: Floats, lost: Floats, shifts: list[int], slacks: list[int]) -> np.ndarray:
    """Two rows: the index of the speed, and of the rate."""
    path = np.full((2, len(totals)), LOST)
    rate = speed = LOST
    for frame in range(len(totals) - 1, -1, -1):
        here = totals[frame]
        if speed == LOST:
            if here.max() - _COST_OF_LOCKING > lost[frame]:
                rate, speed = divmod(int(here.argmax()), here.shape[1])
        else:
            options = [(lost[frame] - _COST_OF_LOCKING, LOST, LOST)]
            for row, (shift, slack) in enumerate(zip(shifts, slacks, strict=True)):
                if 0 <= speed - shift < here.shape[1]:
                    first = max(speed - shift - slack, 0)
                    best = first + int(here[row, first : speed - shift + slack + 1].argmax())
                    total = here[row, best] - _COST_OF_NEXT_RATE * abs(row - rate)
                    options.append((total, row, best))
            _, rate, speed = max(options)
        path[:, frame] = speed, rate
    return path
