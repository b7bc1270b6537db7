"""The diagnosis of a campaign."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from geartrain import limits
from geartrain.doubts import doubts
from geartrain.errors import InputError
from geartrain.gearbox import Gearbox
from geartrain.kinematics import solve_usable
from nvh.defects.coverage import not_checked
from nvh.defects.limits import with_limits
from nvh.defects.readings import Readings, campaign_sightings
from nvh.defects.sighting import Sighting
from nvh.defects.verdict import ONLY_A_HINT_DB, judge
from nvh.examine import Examined, Examiner
from nvh.merging import across_channels, placed, whole_recording
from nvh.next_measurement import next_measurement
from nvh.recordings.run import Run
from nvh.results import Diagnosis, RecordingResult
from nvh.segments import Stretch, examine_take, group_channels
from nvh.sources.campaign import attribute_campaign

# Orders meet other resonances at another speed, so a baseline must have run at about the same.
_SAME_SPEED = 0.05
_AS_NEAR = 0.01


def diagnose(gearbox: Gearbox, runs: Iterable[Run], *, limit_db: float | None = None) -> Diagnosis:
    """Name the parts that make the noise in `runs`, and their defects.

    Runs are taken one file at a time, so a generator keeps little in memory. Consecutive runs of
    one file are its channels, and are weighed together. `limit_db` is
    the level over which a mesh whines, for meshes without a `limit_db` of their own.
    """
    if limit_db is not None and not math.isfinite(limit_db):
        raise InputError(f"{limit_db} is not a level", place="limit_db", remedy="Give a number")
    motions, _ = solve_usable(gearbox)
    examiner = Examiner(gearbox, motions)
    takes = [examine_take(gearbox, examiner, take) for take in group_channels(_counted(runs))]
    weights = {
        one: (stretch.stop_s - stretch.start_s) / sum(s.stop_s - s.start_s for s in take)
        if len(take) > 1
        else 1.0
        for take in takes
        for stretch in take
        for one in stretch.channels
    }
    examined = list(weights)
    tests = _usable_tests(examined)
    known = [
        one.readings
        for one in examined
        if one.readings and one.result.baseline and one.result.status == "analysed"
    ]
    baselines = {test: _baselines_for(test, known) for test in tests}
    campaign = attribute_campaign(weights, limit_db=limit_db)
    seen = dict(zip(tests.values(), campaign_sightings(baselines), strict=True))
    sightings = [merged for take in takes for merged in _take_sightings(take, seen)]
    recordings = _recordings(takes, dict(zip(examined, campaign.recordings, strict=True)))
    verdict = with_limits(judge(gearbox, sightings), campaign.over_limit)
    first = next(iter(tests)).heard
    return Diagnosis(
        gearbox=gearbox.name,
        recordings=recordings,
        level_unit=campaign.level_unit,
        sources=campaign.sources,
        findings=verdict.findings,
        hints=verdict.hints,
        unexplained=campaign.unexplained,
        next_measurement=next_measurement(
            gearbox,
            motions,
            [*verdict.disputes, *campaign.disputes],
            failed={one.result.stated_selection for one in examined if one.problem},
            recorded={test.heard.motion.selection for test in tests},
            input_rpm=60 * first.input_hz,
        ),
        not_checked=tuple(
            not_checked(gearbox, list(tests), sightings, has_baseline=any(baselines.values()))
        ),
        warnings=tuple(
            dict.fromkeys(
                [
                    *doubts(gearbox),
                    *(f"{one.file}: {note}" for one in recordings for note in one.notes),
                    *_unpaired(examined, baselines),
                    *campaign.warnings,
                ]
            )
        ),
    )


def _counted(runs: Iterable[Run]) -> Iterator[Run]:
    for count, run in enumerate(runs, 1):
        if count > limits.RECORDINGS_IN_CAMPAIGN:
            raise InputError(
                f"there are more than {limits.RECORDINGS_IN_CAMPAIGN} recordings",
                remedy="Diagnose one gearbox at a time",
            )
        yield run


def _take_sightings(
    take: Sequence[Stretch], seen: Mapping[Examined, Sequence[Sighting]]
) -> Iterator[list[Sighting]]:
    """For each stretch that was tested, its channels' sightings weighed together."""
    for stretch in take:
        channels = []
        for one in (one for one in stretch.channels if one in seen):
            where = [f"channel {one.result.channel}"] * (len(stretch.channels) > 1)
            where += [f"{stretch.start_s:.0f} to {stretch.stop_s:.0f} s"] * (len(take) > 1)
            channels.append(placed(_trusted(seen[one], one), ", ".join(where)))
        if channels:
            yield across_channels(channels)


def _recordings(
    takes: Sequence[Sequence[Stretch]], results: Mapping[Examined, RecordingResult]
) -> tuple[RecordingResult, ...]:
    """One result for each run that was handed in."""
    return tuple(
        whole_recording([((s.start_s, s.stop_s), results[s.channels[channel]]) for s in take])
        for take in takes
        for channel in range(len(take[0].channels))
    )


def _usable_tests(examined: Sequence[Examined]) -> dict[Readings, Examined]:
    """Without any, there is no diagnosis: an empty one would read as a sound gearbox."""
    tests = [one for one in examined if not one.result.baseline]
    usable = {one.readings: one for one in tests if one.readings}
    if usable:
        return usable
    for one in tests:
        if one.problem:
            if len(tests) > 1:
                one.problem.remedy = f"{one.problem.remedy}. No other recording is usable either"
            raise one.problem
    raise InputError(
        "there is no recording to diagnose" + (", only baselines" if examined else ""),
        remedy="Add a recording whose role is not baseline",
    )


def _baselines_for(test: Readings, known: Sequence[Readings]) -> list[Readings]:
    run = test.heard
    alike = [
        one
        for one in known
        if (one.heard.motion.selection, one.heard.sensor, one.heard.unit)
        == (run.motion.selection, run.sensor, run.unit)
        and (
            abs(one.heard.input_hz / run.input_hz - 1) <= _SAME_SPEED
            or (
                one.heard.nominal_hz == run.nominal_hz
                and one.heard.near_nominal
                and run.near_nominal
            )
        )
    ]
    alike = [one for one in alike if one.heard.channel == run.channel] or alike
    off = {one: abs(one.heard.input_hz / run.input_hz - 1) for one in alike}
    return [
        one for one in sorted(off, key=off.__getitem__) if off[one] <= min(off.values()) + _AS_NEAR
    ]


def _trusted(sightings: Iterable[Sighting], examined: Examined) -> list[Sighting]:
    """A recording that contradicts its description may be of something else altogether."""
    if examined.result.status == "analysed":
        return list(sightings)
    return [replace(s, margin_db=min(s.margin_db, ONLY_A_HINT_DB)) for s in sightings]


def _unpaired(
    examined: Sequence[Examined], baselines: dict[Readings, list[Readings]]
) -> Iterator[str]:
    paired = {test.heard.file for test, matching in baselines.items() if matching}
    if any(one.result.baseline for one in examined):
        for test in baselines:
            if test.heard.file not in paired:
                yield (
                    f"{test.heard.file}: no usable baseline has its selection, speed, sensor and "
                    "unit, so it was judged without one"
                )
