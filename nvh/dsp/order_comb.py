"""The order comb: a speed's score is the weighted sum of a spectrum's salience at its orders."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from nvh.dsp.arrays import Floats

# Each kernel turns the powers of a position's fraction of a bin into taps on the bins around it.
LINEAR = np.array([[1, 0], [-1, 1]], np.float32)
# Twice the work, but a peak can lie between two bins.
CATMULL_ROM = (
    np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]], np.float32) / 2
)
LOWEST_BIN = 3


def order_comb(
    orders: Floats, weights: Floats, bins_per_order: Floats, bins: int, kernel: Floats
) -> sparse.csr_array:
    """A matrix with a row for each speed, which is given in bins per order.

    `weights` are by order, or by speed and order. Orders outside the spectrum count for nothing.
    """
    position = np.outer(bins_per_order, orders)
    inside = (position >= LOWEST_BIN) & (position < bins - len(kernel) // 2)
    position = position[inside]
    below = position.astype(np.int32)
    fraction = (position - below).astype(np.float32)
    powers = np.empty((len(kernel), len(position)), np.float32)
    powers[0] = np.broadcast_to(weights, inside.shape)[inside]
    for degree in range(1, len(kernel)):
        powers[degree] = powers[degree - 1] * fraction
    columns = np.stack([below + (tap + 1 - len(kernel) // 2) for tap in range(len(kernel))], axis=1)
    row_starts = len(kernel) * np.concatenate([[0], np.cumsum(inside.sum(axis=1))])
    return sparse.csr_array(
        ((powers.T @ kernel).ravel(), columns.ravel(), row_starts.astype(np.int32)),
        shape=(len(bins_per_order), bins),
    )
