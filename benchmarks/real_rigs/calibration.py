"""Fitting the diagnosis's few weights by maximum likelihood, and scoring with a rig left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from benchmarks.real_rigs.rigs import HARD, Truth
from geartrain import Gearbox
from nvh.defects.indication import Indication
from nvh.defects.verdict import Charge, Suspect, judge, suspects
from nvh.diagnosis import examine, weigh
from nvh.faults import FAULTS
from nvh.recordings import Run
from nvh.thresholds import CALIBRATION, Calibration

# The standard deviation of each weight before any data. It keeps separable data from ruling.
_PRIOR = 3.0
# The cases hold more faults than a workshop meets, and a false finding is the worse mistake.
_FALSE_WEIGHT = 1.5
# Unfitted weights pick each suspect's best line, so that no rig reaches its own score that way.
_START: Calibration = {
    "envelope": {"base": 0.0, "depth": 2.0},
    **{test: {"base": 0.0, "margin_db": 0.5} for test in ("knock", "sidebands", "level")},
}


@dataclass(frozen=True)
class Trial:
    """A case as it was measured, ready to be judged with any weights."""

    rig: str
    group: str
    name: str
    gearbox: Gearbox
    truth: Truth
    complete: bool
    indications: Sequence[Sequence[Indication]]

    def judged(self, calibration: Calibration) -> list[Charge]:
        return judge(self.gearbox, self.indications, calibration)

    def is_right(self, charge: Charge) -> bool:
        return any(names(charge, *fault) for fault in self.truth)


def names(charge: Charge, component: str, fault: str) -> bool:
    """The right kind, where the publisher gives one, and the right part or a rival."""
    parts = [charge.component, *(rival.component for rival in charge.rivals)]
    return component in parts and fault in (charge.fault, "")


def measured(gearbox: Gearbox, runs: Sequence[Run]) -> list[list[Indication]]:
    """The diagnosis up to its verdict, without the plots."""
    indications = weigh(examine(gearbox, runs)).indications
    return [[replace(one, measurement=None) for one in run] for run in indications]


@dataclass(frozen=True)
class Sample:
    """A suspect's best line, what its other recordings add to the log of its odds, and whether it
    is a true fault's."""

    rig: str
    line: Indication
    repeats: float
    right: bool
    weight: float


def samples(trials: Sequence[Trial]) -> list[Sample]:
    """A large group of one rig's cases counts by the root of its size."""
    sizes = Counter((trial.rig, trial.group) for trial in trials)
    return [
        Sample(trial.rig, one.best, one.severity - one.best.severity(_START), right, weight)
        for trial in trials
        if trial.group != HARD and (weight := 3 / sizes[trial.rig, trial.group] ** 0.5)
        for one, right in _labelled(trial)
        # Decoy bearings only repeat what the same recording says of its gears and shafts.
        if one.best.test == "envelope" or "decoy" not in trial.group
    ]


def fit(labelled: Sequence[Sample]) -> Calibration:
    return {
        test: _fit_one(list(weights), [one for one in labelled if one.line.test == test])
        for test, weights in CALIBRATION.items()
    }


def _labelled(trial: Trial) -> Iterator[tuple[Suspect, bool]]:
    """Each true fault, and one suspect for every line that no true fault accounts for."""
    shown = suspects(trial.indications, _START)
    true = [one for one in shown if (one.component, one.fault) in trial.truth]
    yield from ((one, True) for one in true)
    for one in {(one.best.test, one.best.hz): one for one in shown}.values():
        # A fault has symptoms in other tests, which the verdict deals with.
        symptom = any(FAULTS[fault].test != one.best.test for _, fault in trial.truth)
        explained = symptom or any(fault.explains(one) for fault in true)
        if trial.complete and not explained and "no_baseline" not in one.best.others:
            yield one, False


def _fit_one(keys: list[str], labelled: Sequence[Sample]) -> dict[str, float]:
    if not labelled:
        return dict.fromkeys(keys, 0.0)
    features = np.array([[one.line.features.get(key, 1.0) for key in keys] for one in labelled])
    normal, others, repeats, right, weight = np.array(
        [
            (
                one.line.normal,
                sum(one.line.others.values()),
                one.repeats,
                one.right,
                one.weight * (1 if one.right else _FALSE_WEIGHT),
            )
            for one in labelled
        ]
    ).T

    def cost(weights: np.ndarray) -> float:
        against = normal * np.exp(-features @ weights - repeats) + others + 1e-3
        likelihood = np.where(right, 1, against) / (1 + against)
        return float(-weight @ np.log(likelihood + 1e-4) + weights @ weights / (2 * _PRIOR**2))

    found = optimize.minimize(cost, np.zeros(len(keys)), method="L-BFGS-B").x
    return dict(zip(keys, np.round(found, 2).tolist(), strict=True))
