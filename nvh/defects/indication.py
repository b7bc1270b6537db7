"""What one recording says about one possible fault, as odds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from nvh.faults import FAULTS, Test
from nvh.results import Doubt
from nvh.thresholds import Calibration

# Beyond this, a margin says no more about how sure a finding is.
LARGEST_MARGIN_DB = 12.0


@dataclass(frozen=True, eq=False)
class Indication:
    """Without `features`, the recording could show the fault and does not.

    The features give the odds that a defect, and no normal sound, makes the line at `hz`. The
    other explanations of that line are weighed against this fault and its rivals: `normal` is the
    odds of the normal sounds, and `others` those of whatever stays possible however severe it
    looks. Among faults that rest on one line, `fit` (a log-likelihood) decides. The fault would
    also account for `explains_hz`, all within `reach_hz`. `line` names its expected line as (kind,
    harmonic), to find a selection that moves it. A view puts `measurement` into words.
    `modulators_hz` are the rates at which its impacts come and go, which would seem to knock,
    and `band_hz` is where they ring.
    """

    component: str
    fault: str
    features: Mapping[str, float] | None = None
    normal: float = 1.0
    others: Mapping[Doubt, float] = field(default_factory=dict)
    hz: float = 0.0
    explains_hz: tuple[float, ...] = ()
    reach_hz: float = 0.0
    fit: float = 0.0
    line: tuple[str, int] = ("", 1)
    measurement: object = None
    modulators_hz: tuple[float, ...] = ()
    band_hz: tuple[float, float] = (0.0, 0.0)
    place: str = ""

    @property
    def test(self) -> Test:
        return FAULTS[self.fault].test

    def severity(self, calibration: Calibration) -> float:
        """The log of the odds of a defect, from the physics alone."""
        if self.features is None:
            return -math.inf
        return weighted(self.features, calibration[self.test])

    def probability(self, severity: float) -> float:
        return 1 / (1 + self.normal * math.exp(min(-severity, 99)) + sum(self.others.values()))

    def doubted(self, doubt: Doubt, probability: float) -> Indication:
        """Resting on something that is itself true only with this probability."""
        if probability >= 1 or self.features is None:
            return self
        more = (1 + sum(self.others.values())) * (1 / max(probability, 1e-3) - 1)
        others = {**self.others, doubt: self.others.get(doubt, 0.0) + more}
        return replace(self, others=others)

    def explains(self, other: Indication) -> bool:
        reach_hz = max(self.reach_hz, other.reach_hz)
        lines_hz = (self.hz, *self.explains_hz) if other.test == self.test else self.modulators_hz
        return any(abs(hz - other.hz) <= reach_hz for hz in lines_hz)


def weighted(features: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return sum(weight * features.get(name, 1.0) for name, weight in weights.items())


def by_margin(margin_db: float) -> dict[str, float] | None:
    """The features of evidence that passes the weakest of its tests by so much."""
    if margin_db == -math.inf:
        return None
    return {"margin_db": min(max(margin_db, -LARGEST_MARGIN_DB), LARGEST_MARGIN_DB)}


def amplitude_db(value: float, reference: float) -> float:
    """20 lg of a ratio, finite even where either is zero."""
    return 20 * math.log10(max(value, 1e-9) / max(reference, 1e-9))
