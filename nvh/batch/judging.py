"""From measurements to verdicts."""

from __future__ import annotations

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from nvh.batch.learning import Limits
from nvh.batch.records import FAINT, Defect, Entry, Level, Measurement, Plan, Take
from nvh.batch.results import Batch, Cause, Limit, Reading, UnitResult, Verdict
from nvh.faults import FAULTS

_FAULTS = {0: "whine", 1: "unbalance", 2: "misalignment"}
_ENOUGH_GOOD_UNITS = 5
# A defect's signs belong to the design, or to the bench, if this share of good units has them.
_USUAL_SHARE = 0.2
# A multiple of the odds of a finding's confidence.
_CLEARLY_WORSE = 4.5
# The odds of a bearing fault grow with about the fourth power of its depth.
_TWICE_AS_DEEP = 20.0
_IMPLAUSIBLY_QUIET_DB = 15.0
_APART_DB = 6.0


def judge(plan: Plan, measured: Mapping[str, Measurement], *, reused: int = 0) -> Batch:
    """Nothing is judged before every good unit is measured, since the limits would still move."""
    good_keys = dict.fromkeys(entry.key for entry in plan.entries if entry.baseline)
    if not good_keys.keys() <= measured.keys():
        return Batch(plan, (), (), plan.warnings, (), reused)
    good = [measured[key] for key in good_keys if measured[key].takes]
    judging = _Judge(plan, good, _usual_unit(measured.values()), expects_good=bool(good_keys))
    units = [judging.unit(one, measured[one.key]) for one in plan.entries if one.key in measured]
    limits = tuple(judging.limits.found.values())
    gaps = dict.fromkeys(gap for unit in units for gap in measured[unit.entry.key].not_checked)
    warnings = (*plan.warnings, *judging.warnings(), *_doubtful_baselines(limits, units))
    return Batch(plan, tuple(units), limits, warnings, tuple(gaps), reused)


class _Judge:
    def __init__(
        self, plan: Plan, good: Sequence[Measurement], fixed_unit: str, *, expects_good: bool
    ) -> None:
        self._plan, self._fixed_unit, self._expects_good = plan, fixed_unit, expects_good
        fixed_db = {(fixed_unit, mesh): db for mesh, db in plan.fixed_db.items()}
        self.limits = Limits([one.takes for one in good], fixed_db, plan.margin_db)
        shown: dict[tuple[str, str], list[float]] = defaultdict(list)
        for one in good:
            strongest = {
                (part, defect.fault): defect.confidence
                for defect in sorted(one.defects, key=lambda defect: defect.confidence)
                for part in (defect.component, *defect.rivals)
            }
            for key, confidence in strongest.items():
                shown[key].append(confidence)
        self._usual = {k: max(c) for k, c in shown.items() if len(c) >= _USUAL_SHARE * len(good)}
        self._most_in_good = {key: max(c) for key, c in shown.items()} if good else None
        self._in_good = Counter(
            (d.component, d.fault) for one in good for d in one.defects if d.confidence >= 0.5
        )

    def unit(self, entry: Entry, measured: Measurement) -> UnitResult:
        problems, notes = list(measured.problems), list(measured.notes)
        readings: list[Reading] = []
        over: list[tuple[float, Cause]] = []
        for take in measured.takes:
            condition = self.limits.condition(take)
            pairs = [(x, self.limits.limit(condition, take, x)) for x in take.levels]
            readings += [Reading(limit, level.level_db, level.heard) for level, limit in pairs]
            over += filter(None, (self._over(take, *pair) for pair in pairs))
            meshes = [pair for pair in pairs if not pair[0].order]
            problems += self._unjudged(take, meshes, condition.good)
            notes += self._remarks(take, meshes)
        units = {take.weighted_unit for take in measured.takes}
        if self._plan.fixed_db and units and self._fixed_unit not in units:
            problems.append(
                f"Its levels are in {min(units)}, but limit_db is taken in {self._fixed_unit}, "
                "as for the other units. Check its sensor and calibration."
            )
        defects = [] if entry.baseline else [d for d in measured.defects if self._is_unusual(d)]
        # A defect explains a level, and the part that adds most sound spills into the others.
        over.sort(key=lambda pair: (pair[1].fault != "whine", -pair[0]))
        causes = _without_rivals([*map(_defect_cause, defects), *(cause for _, cause in over)])
        verdict: Verdict = "fail" if causes else "error" if problems else "pass"
        return UnitResult(entry, verdict, causes, tuple(readings), tuple(problems), tuple(notes))

    def _is_unusual(self, defect: Defect) -> bool:
        key = defect.component, defect.fault
        if self._most_in_good is not None and FAULTS[defect.fault].test == "envelope":
            # The good units are its baseline, against which a fainter bearing fault shows.
            most = self._most_in_good.get(key, FAINT)
            if _odds(defect.confidence) > _TWICE_AS_DEEP * _odds(most):
                return True
        usual = self._usual.get(key, 0.0)
        return defect.confidence >= 0.5 and _odds(defect.confidence) > _CLEARLY_WORSE * _odds(usual)

    def _over(self, take: Take, level: Level, limit: Limit) -> tuple[float, Cause] | None:
        """The power that the part adds, and the cause, if it is over a limit."""
        passed = {
            basis: db
            for basis, db in (("fixed", limit.fixed_db), ("learnt", limit.learnt_db))
            if db is not None and level.heard and level.level_db > db
            if basis == "fixed" or self._rose_with_rivals(take, level, limit)
        }
        if not passed:
            return None
        basis = min(passed, key=passed.__getitem__)
        excess_db = level.level_db - passed[basis]
        text = (
            f"{level.level_db:.1f} {limit.unit} in {take.file} is {excess_db:.1f} dB over the "
            f"{basis} limit of {passed[basis]:.1f}."
        )
        usual_db = min(passed[basis], math.inf if limit.mean_db is None else limit.mean_db)
        return 10 ** (level.level_db / 10) - 10 ** (usual_db / 10), Cause(
            level.component,
            _FAULTS[level.order],
            level.rivals,
            "fixed limit" if basis == "fixed" else "learnt limit",
            text,
            excess_db,
        )

    def _rose_with_rivals(self, take: Take, level: Level, limit: Limit) -> bool:
        """A shared tone may be booked to one mesh here and to another there, and be no louder."""
        if level.order or not level.rivals:
            return True
        parts = {level.component, *level.rivals}
        usual_db = statistics.fmean(_together_db(good, parts) for good in limit.condition.good)
        return _together_db(take, parts) - usual_db > self._plan.margin_db

    def _unjudged(
        self, take: Take, meshes: Sequence[tuple[Level, Limit]], good: Sequence[Take]
    ) -> Iterator[str]:
        fixed = bool(meshes) and all(limit.fixed_db is not None for _, limit in meshes)
        if self._expects_good and not good and not fixed:
            yield (
                f"{take.file}: no usable baseline has its selection ({take.selection}), speed "
                f"({take.input_rpm:.0f} rpm), channel ({take.channel}) and unit "
                f"({take.level_unit}), so its levels have no limits. Add one, or give limit_db."
            )
        if take.poor_fit and not any(one.poor_fit for one in good):
            yield (
                f"{take.file}: few of its tones fit this gearbox. Check the speed, the selection "
                "and the tooth counts, or add baselines that sound like it."
            )
        usual_db = max((x.mean_db for _, x in meshes if x.mean_db is not None), default=None)
        if usual_db is not None:
            drop_db = usual_db - max(level.level_db for level, _ in meshes)
            if drop_db > _IMPLAUSIBLY_QUIET_DB:
                yield (
                    f"{take.file}: is {drop_db:.0f} dB quieter than the good units. Check the "
                    "sensor, its gain and the load, and record it again."
                )

    def _remarks(self, take: Take, meshes: Sequence[tuple[Level, Limit]]) -> Iterator[str]:
        for level, limit in meshes:
            if not level.heard and limit.limit_db is not None and level.level_db > limit.limit_db:
                yield f"{level.component} is hidden by noise that lies over its limit"
        rises = [x.level_db - to.mean_db for x, to in meshes if x.heard and to.mean_db is not None]
        if len(rises) > 1 and min(rises) > self._plan.margin_db and max(rises) - min(rises) < 2:
            yield f"every mesh is about {min(rises):.0f} dB up: check the sensor's gain and place"

    def warnings(self) -> Iterator[str]:
        if self._fixed_unit.startswith("dBFS") and any(
            db > 0 for db in self._plan.fixed_db.values()
        ):
            yield (
                "The recordings are not calibrated, so their levels are in dBFS and can never "
                "reach a limit_db above 0. Give full_scale_pa or a calibrator"
            )
        for (part, fault), count in self._in_good.items():
            excused = (part, fault) in self._usual
            yield (
                f"{part} shows {fault.replace('_', ' ')} in {count} of the baselines. "
                + ("Other units fail for it only if clearly worse. " if excused else "")
                + "Check that they are good"
            )


def _usual_unit(measured: Iterable[Measurement]) -> str:
    """The one unit that fixed limits are in. As in a diagnosis, microphones are preferred."""
    counts = Counter(
        (take.weighted_unit != take.level_unit, take.weighted_unit)
        for one in measured
        for take in one.takes
    )
    return max(counts, key=lambda key: (key[0], counts[key], key[1]), default=(False, ""))[1]


def _doubtful_baselines(limits: Sequence[Limit], units: Sequence[UnitResult]) -> Iterator[str]:
    fewest = min((limit.good_count for limit in limits if limit.good_count), default=None)
    if fewest is not None and fewest < _ENOUGH_GOOD_UNITS:
        yield (
            f"Some limits rest on only {fewest} of the good units, and on an assumed scatter. "
            f"Mark at least {_ENOUGH_GOOD_UNITS} as baseline in each selection"
        )
    levels: dict[Limit, list[tuple[float, str]]] = defaultdict(list)
    for unit in units:
        for reading in unit.readings if unit.entry.baseline else ():
            if not reading.limit.order:
                levels[reading.limit].append((reading.level_db, unit.entry.name))
    for limit, found in levels.items():
        *others, (loudest_db, name) = sorted(found)
        if len(others) > 1 and loudest_db - others[-1][0] > _APART_DB:
            yield (
                f"Baseline {name} has {limit.component} {loudest_db - others[-1][0]:.0f} dB over "
                "every other, which loosens the limits. Check that it is good"
            )


def _together_db(take: Take, parts: Collection[str]) -> float:
    levels = [x.level_db for x in take.levels if x.component in parts and not x.order]
    return 10 * math.log10(sum(10 ** (db / 10) for db in levels) or 1e-30)


def _odds(confidence: float) -> float:
    return confidence / (1 - confidence) if confidence < 1 else math.inf


def _defect_cause(defect: Defect) -> Cause:
    return Cause(defect.component, defect.fault, defect.rivals, "defect", defect.evidence)


def _without_rivals(causes: Sequence[Cause]) -> tuple[Cause, ...]:
    """A part is named once for a fault, and a rival with the cause, not beside it."""
    kept, named = [], set()
    for cause in causes:
        if (cause.component, cause.fault) not in named:
            kept.append(cause)
            named |= {(part, cause.fault) for part in (cause.component, *cause.rivals)}
    return tuple(kept)
