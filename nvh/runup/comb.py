"""Scoring a speed by the salience at all of a selection's orders."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from nvh.dsp.arrays import Floats
from nvh.speed.template import Marker

_LOWEST_BIN = 3
_BETWEEN_HARMONICS = -0.5
_CLEAR_OF_OTHERS = 0.01


def comb(markers: Sequence[Marker], speeds: Floats, bins: int) -> sparse.csr_array:
    """A row for each speed, given in bins per order, which sums the weighted salience."""
    orders, weights = _teeth(markers)
    position = np.outer(speeds, orders)
    rows, teeth = np.nonzero((position >= _LOWEST_BIN) & (position < bins - 1))
    below, fraction = np.divmod(position[rows, teeth], 1)
    # Lines closer than a bin are one line, which must not count once for each of them.
    ascending = np.sort(orders[weights > 0])
    reach = 1 / speeds[rows]
    crowd = np.searchsorted(ascending, orders[teeth] + reach)
    crowd -= np.searchsorted(ascending, orders[teeth] - reach)
    taps = np.stack([1 - fraction, fraction]) * weights[teeth] / np.maximum(crowd, 1) ** 0.5
    columns = np.stack([below, below + 1]).astype(np.int32)
    entries = taps.astype(np.float32).ravel(), (np.tile(rows, 2), columns.ravel())
    return sparse.csr_array(entries, shape=(len(speeds), bins))


def comb_size(markers: Sequence[Marker]) -> float:
    """What a comb's score is divided by, for noise to score alike with any gearbox."""
    return float(np.linalg.norm([marker.weight for marker in markers]))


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
