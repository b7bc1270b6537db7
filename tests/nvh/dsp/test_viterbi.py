from itertools import pairwise, product

import numpy as np
import pytest

from nvh.dsp.order_comb import CATMULL_ROM, LINEAR, order_comb
from nvh.dsp.viterbi import LOST, Move, viterbi

MOVES = [Move(shift, np.array([0.4, 0.0, 0.4], np.float32)) for shift in (-1, 2)]
SWITCH = 0.3


def total(scores, states, lock_cost):
    """What a path of (move, position) or None earns, by the definition."""
    earned = sum(frame[s[0]][s[1]] for frame, s in zip(scores, states, strict=True) if s)
    for before, after in pairwise([None, *states, None]):
        if before and after:
            off = after[1] - before[1] - MOVES[before[0]].shift
            if abs(off) > 1:
                return -np.inf
            earned -= 0.4 * abs(off) + SWITCH * abs(after[0] - before[0])
        elif before or after:
            earned -= lock_cost or 0
    return earned


@pytest.mark.parametrize("lock_cost", [None, 1.5])
@pytest.mark.parametrize("seed", range(6))
def test_no_path_beats_the_one_that_is_found(seed, lock_cost):
    rng = np.random.default_rng(seed)
    allowed = [(0, 1), (0, 1), (1,), (0, 1)]
    scores = [{m: rng.normal(0, 1.5, 4).astype(np.float32) for m in moves} for moves in allowed]
    positions, moves = viterbi(scores, MOVES, switch_cost=SWITCH, lock_cost=lock_cost)
    found = [None if at == LOST else (m, at) for m, at in zip(moves, positions, strict=True)]
    lost = [None] if lock_cost else []
    every = product(*([*lost, *product(frame, range(4))] for frame in scores))
    best = max(total(scores, states, lock_cost) for states in every)
    assert total(scores, found, lock_cost) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize(("kernel", "degree"), [(LINEAR, 1), (CATMULL_ROM, 2)])
def test_a_comb_sums_the_spectrum_at_the_orders_within_it(kernel, degree):
    speeds = np.array([1.3, 2.45])
    comb = order_comb(np.array([1.0, 5, 7, 90]), np.array([9.0, 1, 0.5, 9]), speeds, 30, kernel)
    expected = (5 * speeds) ** degree + 0.5 * (7 * speeds) ** degree
    assert comb @ np.arange(30.0) ** degree == pytest.approx(expected, rel=1e-5)
