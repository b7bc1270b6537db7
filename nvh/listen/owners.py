"""The diagnosis's attribution, with each tone kept whole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvh.defects.readings import Readings
from nvh.dsp.arrays import Floats
from nvh.dsp.order_tracking import Track, track_from_speeds
from nvh.expected import Maker
from nvh.results import Curve
from nvh.sources.attribution import attribute
from nvh.sources.claims import Claim, claim_tones, disown_steady_tones

# A part is named with a rival once they share this much of its power.
CONTESTED = 0.25


@dataclass(frozen=True)
class OwnedTone:
    """`owners` are the tone's likeliest maker and then its rivals; none for a foreign tone."""

    claim: Claim
    owners: tuple[Maker, ...]


def owned_tones(recordings: Sequence[Readings]) -> list[list[OwnedTone]]:
    """Every tone of each recording of one machine."""
    claimed = disown_steady_tones([(one.heard, claim_tones(one)) for one in recordings])
    runs = [(one.heard, claims) for one, claims in zip(recordings, claimed, strict=True)]
    result = []
    for claims, shares in zip(claimed, attribute(runs), strict=True):
        by_power = sorted(shares, key=lambda share: share.power)
        owners = {share.claim.tone: (share.maker, *share.rivals) for share in by_power}
        result.append([OwnedTone(claim, owners.get(claim.tone, ())) for claim in claims])
    return result


def track_of(speed: Curve, knots_s: Floats) -> Track:
    """The track of an examined recording. Beyond its ends the speed goes on as it was changing."""
    time_s = speed.x_step * np.arange(len(speed.y))
    mirrored_s = np.concatenate([-time_s[:0:-1], time_s, time_s[-1] + time_s[1:]])
    mirrored_rpm = np.pad(speed.y, len(time_s) - 1, mode="reflect", reflect_type="odd")
    speed_hz = np.maximum(mirrored_rpm, speed.y.min() / 2) / 60
    return track_from_speeds(knots_s - knots_s[0], mirrored_s - knots_s[0], speed_hz)
