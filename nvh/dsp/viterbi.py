"""Viterbi's algorithm: the path of the highest total score through frames of positions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nvh.dsp.arrays import Floats

LOST = -1

# One frame's score at every position, for each move that the path may make from that frame.
Scores = Mapping[int, Floats]


@dataclass(frozen=True, eq=False)
class Move:
    """A step of about `shift` positions to the next frame.

    `costs` has an odd length and is symmetric: its middle is the cost of exactly that step, and
    its ends are those of the longest and the shortest step allowed.
    """

    shift: int
    costs: Floats

    @property
    def reach(self) -> int:
        return len(self.costs) // 2


def viterbi(
    scores: Sequence[Scores],
    moves: Sequence[Move],
    *,
    switch_cost: float = 0.0,
    lock_cost: float | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The position and the index of the move in each frame.

    Changing to the next move in the list costs `switch_cost`. Given a `lock_cost`, the path may
    also be LOST, where it scores nothing. It pays that cost wherever it starts and ends.
    """
    leave = math.inf if lock_cost is None else lock_cost
    step = _Step(moves, len(next(iter(scores[0].values()))), switch_cost)
    totals: list[Scores] = []
    lost, losts = (-math.inf if lock_cost is None else lock_cost), []
    for frame in scores:
        if totals:
            here = step.arrivals(totals[-1], frame, at_least=lost - leave)
            lost = max(lost, -leave)
        else:
            here = {move: row.astype(np.float32) for move, row in frame.items()}
        # Counted from the best so far, which keeps the digits however long the path.
        best = float(max(row[row.argmax()] for row in here.values()))
        for row in here.values():
            row -= best
        lost -= best
        totals.append(here)
        losts.append(lost)

    path = np.empty((2, len(totals)), int)
    position = move = LOST
    for at in range(len(totals) - 1, -1, -1):
        if position != LOST:
            options = [(losts[at] - leave, LOST, LOST), *step.origins(totals[at], move, position)]
            _, move, position = max(options)
        elif lock_cost is None or losts[at] < -lock_cost:
            _, move, position = max(
                (row.max(), m, int(row.argmax())) for m, row in totals[at].items()
            )
        path[:, at] = position, move
    return path[0], path[1]


class _Step:
    """The transitions from one frame to the next."""

    def __init__(self, moves: Sequence[Move], positions: int, switch_cost: float) -> None:
        self._moves, self._switch_cost = moves, switch_cost
        margin = max(abs(move.shift) + move.reach for move in moves)
        padded = np.full(positions + 2 * margin, -np.inf, np.float32)
        self._origin = padded[margin : margin + positions]
        # Views of that one buffer, with a row for each length of step.
        windows = sliding_window_view(padded, positions)
        self._windows = [
            windows[margin - move.shift - move.reach :][: len(move.costs)] for move in moves
        ]
        self._costs = [
            move.costs[:, None].repeat(positions, axis=1) if move.costs.any() else None
            for move in moves
        ]
        self._reached = list(np.empty((len(moves), positions), np.float32))

    def arrivals(self, totals: Scores, frame: Scores, *, at_least: float) -> Scores:
        """The best total in each of the frame's states."""
        every = range(min(*totals, *frame), max(*totals, *frame) + 1)
        reached = self._reached
        for move in every:
            if move in totals:
                self._origin[:] = totals[move]
                options, costs = self._windows[move], self._costs[move]
                paid = options if costs is None else options - costs
                np.maximum.reduce(paid, initial=at_least, out=reached[move])
            else:
                reached[move].fill(at_least)
        for moves in (every, every[::-1]):
            for one, other in pairwise(moves):
                np.maximum(reached[other], reached[one] - self._switch_cost, out=reached[other])
        return {move: row + reached[move] for move, row in frame.items()}

    def origins(self, totals: Scores, move: int, position: int) -> list[tuple[float, int, int]]:
        """For each earlier move, the best total that leads to this state, and from where."""
        found = []
        for earlier, row in totals.items():
            one = self._moves[earlier]
            lowest = position - one.shift - one.reach
            first, last = max(lowest, 0), min(lowest + len(one.costs), len(row))
            if first < last:
                options = row[first:last] - one.costs[first - lowest : last - lowest]
                best = int(options.argmax())
                total = float(options[best]) - self._switch_cost * abs(earlier - move)
                found.append((total, earlier, first + best))
        return found
