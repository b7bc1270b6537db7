"""The warnings that go with a followed speed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from geartrain.wording import first_few
from nvh.dsp.arrays import Floats
from nvh.dsp.indexing import stretches
from nvh.speed.history import SpeedHistory
from nvh.speed.order_match import OrderMatch
from nvh.speed.sweep import RATES
from nvh.speed.template import Marker

_LISTED = 6


def jump_notes(time_s: Floats, speed_hz: Floats) -> Iterator[str]:
    """Where the lock comes back at a speed that the machine could hardly have reached."""
    for earlier, later in pairwise(stretches(np.isfinite(speed_hz))):
        last, first = earlier.stop - 1, later.start
        change = abs(math.log(speed_hz[first] / speed_hz[last]))
        if change > RATES[-1] * (time_s[first] - time_s[last]):
            yield (
                f"the speed jumps from {60 * speed_hz[last]:.0f} to {60 * speed_hz[first]:.0f} rpm "
                f"at {time_s[last]:.1f} s, so on one side the wrong order is probably followed. "
                "Check that the gearbox file has every mesh, narrow rpm_range, or record a tacho"
            )
            return


def silence_notes(
    match: OrderMatch, markers: Sequence[Marker], ratio: float, settings: str
) -> Iterator[str]:
    heard, silent = match.parts(markers, ratio)
    if silent and len(silent) >= len(heard):
        yield (
            f"does not fit the gearbox well: {', '.join(sorted(silent))} cannot be heard at this "
            f"speed. Check {settings}, the selection and the tooth counts"
        )


def selection_notes(history: SpeedHistory, stated: str | None, count: int) -> Iterator[str]:
    if count == 1 or not history.locked.any():
        return
    if stated is not None and history.selection != stated:
        yield f"does not fit the stated selection {stated}; {history.selection} fits, and was used"
    elif stated is None and not history.rivals:
        yield f"has no stated selection; it was recognised as {history.selection}"
    if history.rivals:
        rivals = first_few(history.rivals, _LISTED)
        yield (
            f"fits selection {history.selection}, which was used, no better than {rivals}. The "
            "speed and the parts' names may depend on it: state the selection"
        )
