"""From the indications of all recordings to findings, hints and rivals."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from geartrain.gearbox import Gearbox
from nvh import thresholds as limits
from nvh.defects.indication import LARGEST_MARGIN_DB, Indication, weighted
from nvh.defects.levels import OverLimit
from nvh.faults import FAULTS
from nvh.results import Doubt
from nvh.thresholds import CALIBRATION, Calibration

# A recording shows a fault from this severity and this probability up, if only faintly.
_SHOWS = -4.5
_FAINT = 0.005


@dataclass(frozen=True)
class Charge:
    """A finding or a hint. `shown` are its indications, the best first, among the `tested`
    recordings that could show it. `doubt` is the main reason why it is not certain, and `cause`
    the part whose finding would account for it."""

    component: str
    fault: str
    confidence: float
    shown: tuple[Indication, ...]
    tested: int
    rivals: tuple[Indication, ...] = ()
    doubt: Doubt = "weak"
    cause: str = ""


class Suspect:
    """One fault of one part, with its best indication in each recording that could show it."""

    def __init__(self, runs: dict[int, Indication], calibration: Calibration) -> None:
        severities = {run: one.severity(calibration) for run, one in runs.items()}
        chances = {run: one.probability(severities[run]) for run, one in runs.items()}
        self.chances = chances
        order = sorted(runs, key=lambda run: -chances[run])
        self.best, self.tested = runs[order[0]], len(runs)
        self.component, self.fault = self.best.component, self.best.fault
        self.shown = {
            run: runs[run] for run in order if severities[run] > _SHOWS and chances[run] > _FAINT
        }
        if self.best.test == "level":
            # Levels scatter from run to run, so a single high one proves nothing.
            weights = calibration["level"]
            least = weighted({"margin_db": -LARGEST_MARGIN_DB}, weights)
            every = [max(severity, least) for severity in severities.values()]
            most = statistics.median_low(every) + weights["margin_db"] * limits.REAL_CHANGE_DB / 2
            lone = min(max(every) - weights["margin_db"] * limits.REAL_CHANGE_DB, limits.LONE_RISE)
            self.severity = max(min(statistics.fmean(every), most), lone)
        else:
            best = severities[order[0]]
            agreed = min(statistics.median_high(severities.values()), best)
            self.severity = max(
                agreed, min(best - limits.FOR_A_MINORITY, limits.MOST_FOR_A_MINORITY)
            )
        self.probability = self.best.probability(self.severity)

    @property
    def doubt(self) -> Doubt:
        weak = self.best.normal * math.exp(min(-self.severity, 99))
        odds: dict[Doubt, float] = {"weak": weak, **self.best.others}
        return max(odds, key=odds.__getitem__)

    def explains(self, other: Suspect) -> bool:
        """Whether this fault accounts for most of the other's evidence."""
        covered = sum(
            other.chances[run]
            for run, theirs in other.shown.items()
            if run in self.shown and self.shown[run].explains(theirs)
        )
        return 2 * covered > sum(other.chances[run] for run in other.shown)


def judge(
    gearbox: Gearbox,
    recordings: Sequence[Sequence[Indication]],
    calibration: Calibration = CALIBRATION,
    *,
    least: float = limits.HINT,
) -> list[Charge]:
    """Findings, and hints from the `least` confidence up, the most certain first."""
    shown = suspects(recordings, calibration)
    charges = [
        charge
        for test in calibration
        for charge in _one_for_each_line([one for one in shown if one.best.test == test])
    ]
    judged = filter(None, (_beside_causes(gearbox, one, charges) for one in charges))
    said = (charge for charge in judged if _is_worth_saying(charge, least))
    return sorted(said, key=lambda charge: -charge.confidence)


def suspects(recordings: Sequence[Sequence[Indication]], calibration: Calibration) -> list[Suspect]:
    """The faults that any recording shows. A recording's indications are those of all its
    channels: a defect may reach only the nearest sensor, so the best speaks for it."""
    by_fault: dict[tuple[str, str], dict[int, Indication]] = {}
    for run, indications in enumerate(recordings):
        # Faults that rest on one family share its features, and divide its probability by fit.
        totals: dict[int, float] = defaultdict(float)
        for one in indications:
            totals[id(one.features)] += math.exp(one.fit)
        merits = {
            one: one.probability(one.severity(calibration))
            * math.exp(one.fit)
            / totals[id(one.features)]
            for one in indications
        }
        for one in sorted(indications, key=merits.__getitem__):
            by_fault.setdefault((one.component, one.fault), {})[run] = one
    every = (Suspect(runs, calibration) for runs in by_fault.values())
    return [suspect for suspect in every if suspect.shown]


def with_limits(charges: Sequence[Charge], exceeded: Sequence[OverLimit]) -> list[Charge]:
    """A limit is a requirement: one recording over it is a finding, whatever the cause."""
    found = {(one.component, one.fault): one for one in charges}
    named: set[str] = set()
    for over in sorted(exceeded, key=lambda o: (not o.trusted, o.limit_db - o.source.level_db)):
        key = (over.source.component, "whine")
        # A rival that shares the same tone is named with the finding, not beside it.
        if key[0] in named and key not in found:
            continue
        sure = statistics.NormalDist(over.limit_db, limits.LEVEL_ERROR_DB).cdf(over.source.level_db)
        sure = min(sure, limits.MOST_CONFIDENT if over.trusted else limits.WITHHELD)
        shown = (Indication(*key, line=("mesh", 1), measurement=over),)
        known = found.get(key)
        if known is None or known.confidence < min(sure, limits.FINDING):
            rivals = tuple(Indication(r, "whine", line=("mesh", 1)) for r in over.source.rivals)
            found[key] = Charge(*key, sure, shown, 1, rivals, "description")
        else:
            sure = max(known.confidence, sure)
            found[key] = replace(
                known, confidence=sure, shown=known.shown + shown, tested=known.tested + 1
            )
        named.update(over.source.rivals)
    return sorted(found.values(), key=lambda charge: -charge.confidence)


def _one_for_each_line(left: list[Suspect]) -> list[tuple[Charge, Suspect]]:
    """Give the strongest evidence to the likeliest fault, and set aside what that explains."""
    charges = []
    while left:
        strongest = max(left, key=lambda one: one.probability)
        claimants = [one for one in left if one is strongest or one.explains(strongest)]
        likelihood = _likelihoods(claimants)
        enough = min(strongest.probability / 2, limits.FINDING)
        winner = max((o for o in claimants if o.probability >= enough), key=likelihood.__getitem__)
        explained = [one for one in left if one is not winner and winner.explains(one)]
        odds = {
            one: math.exp(likelihood[one] - likelihood[winner])
            for one in sorted(claimants, key=lambda one: -likelihood[one])
            if one in explained and (one.probability >= enough or one.component != winner.component)
        }
        rivals = [
            one
            for one in odds
            if one.component != winner.component and odds[one] > math.exp(-limits.RULED_OUT)
        ]
        # Another fault of a named part is not named, so its share is doubt.
        named = 1 + sum(odds[one] for one in rivals)
        charge = Charge(
            winner.component,
            winner.fault,
            min(winner.probability * named / (1 + sum(odds.values())), limits.MOST_CONFIDENT),
            tuple(winner.shown.values()),
            winner.tested,
            tuple(one.best for one in rivals),
            winner.doubt,
        )
        charges.append((charge, winner))
        left = [one for one in left if one not in (winner, strongest, *explained)]
    return charges


def _likelihoods(claimants: Sequence[Suspect]) -> dict[Suspect, float]:
    """As logarithms: how well each fits where it shows, less what it leaves unexplained elsewhere.

    Its fit is a mean, since an error in a part's description is the same in every recording.
    """
    chances: dict[int, float] = defaultdict(float)
    fits: dict[int, float] = defaultdict(lambda: -math.inf)
    for one in claimants:
        for run, indication in one.shown.items():
            chances[run] = max(chances[run], one.chances[run])
            fits[run] = max(fits[run], indication.fit)
    most = max(chances.values())
    return {
        one: statistics.fmean(
            [shown.fit - fits[run] for run, shown in one.shown.items()],
            [chances[run] for run in one.shown],
        )
        - limits.UNEXPLAINED * sum(chances[run] / most for run in chances if run not in one.shown)
        - min(one.tested - len(one.shown), limits.FOR_A_MINORITY)
        for one in claimants
    }


def _beside_causes(
    gearbox: Gearbox, one: tuple[Charge, Suspect], charges: Sequence[tuple[Charge, Suspect]]
) -> Charge | None:
    """One defect has many symptoms. What a finding's own lines explain is dropped, and a fault
    that it could cause on the same shaft is at most a hint."""
    charge, suspect = one
    for finding, cause in charges:
        if cause is suspect or finding.confidence < limits.FINDING:
            continue
        symptom = suspect.fault in FAULTS[cause.fault].symptoms
        if suspect.best.test == "knock" != cause.best.test and cause.explains(suspect):
            (low, high), (its_low, its_high) = suspect.best.band_hz, cause.best.band_hz
            # A knock that rings elsewhere may be a second defect.
            if charge.confidence < limits.FINDING or (low < its_high and its_low < high):
                return None
            return _as_symptom(charge, cause)
        if symptom and _shafts(gearbox, cause.component) & _shafts(gearbox, suspect.component):
            if charge.confidence < limits.FINDING or suspect.best.test == cause.best.test:
                return None
            if finding.confidence > charge.confidence - 0.25:
                return _as_symptom(charge, cause)
    return charge


def _as_symptom(charge: Charge, cause: Suspect) -> Charge:
    return replace(charge, confidence=limits.WITHHELD, doubt="symptom", cause=cause.component)


def _is_worth_saying(charge: Charge, least: float) -> bool:
    """What another family or another machine accounts for is not even a hint."""
    accounted_for = charge.doubt in ("sideband", "fixed")
    return charge.confidence >= (limits.FINDING if accounted_for else least)


def _shafts(gearbox: Gearbox, component: str) -> set[str]:
    table, name = component.split(".", 1)
    if table == "meshes":
        return {gearbox.gears[gear].shaft for gear in gearbox.meshes[name].gears}
    return {name if table == "shafts" else getattr(gearbox, table)[name].shaft}
