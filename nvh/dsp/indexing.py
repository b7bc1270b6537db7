"""Picking from arrays: unbroken stretches, even samples and bands of bins."""

from __future__ import annotations

import numpy as np

from nvh.dsp.arrays import Flags, Floats


def stretches(flags: Flags) -> list[slice]:
    """Each unbroken row of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, last) for first, last in edges.reshape(-1, 2).tolist()]


def spread(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the values, evenly chosen."""
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def band_sums(rows: Floats, first: np.ndarray, last: np.ndarray) -> Floats:
    """Each row's sums from its own `first` bins up to its `last` ones, which are left out."""
    width = rows.shape[1]
    first, last = np.clip(first, 0, width), np.clip(last, 0, width)
    bins = first[..., None] + np.arange((last - first).max(initial=0))
    values = rows[np.arange(len(rows))[:, None, None], np.minimum(bins, width - 1)]
    return (values * (bins < last[..., None])).sum(axis=-1, dtype=float)
