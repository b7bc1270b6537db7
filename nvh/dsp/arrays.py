"""Array types, and decibels that never overflow."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Flags = NDArray[np.bool_]

TINY = 1e-30


def decibels(power: float, reference: float = 1.0) -> float:
    """10 lg of a power ratio, finite even where either power is zero."""
    return 10 * math.log10(max(power, TINY) / max(reference, TINY))
