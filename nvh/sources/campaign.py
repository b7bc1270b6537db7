"""The tones of a whole campaign, attributed and ranked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from nvh.defects.levels import OverLimit
from nvh.defects.readings import Readings
from nvh.examine import Examined
from nvh.next_measurement import Dispute
from nvh.order_spectrum import OrderSpectrum
from nvh.results import RecordingResult, Source, Unexplained
from nvh.sources.attribution import Share, attribute
from nvh.sources.claims import Claim, claim_tones, disown_steady_tones
from nvh.sources.ranking import heard_tones, part_powers, rank_sources, unexplained_tones


@dataclass(frozen=True)
class CampaignTones:
    recordings: tuple[RecordingResult, ...]
    level_unit: str
    sources: tuple[Source, ...]
    unexplained: tuple[Unexplained, ...]
    disputes: tuple[Dispute, ...]
    over_limit: tuple[OverLimit, ...]
    warnings: tuple[str, ...]


def attribute_campaign(
    examined: Mapping[Examined, float], *, limit_db: float | None
) -> CampaignTones:
    """Only recordings with one unit can be added up. Microphones are preferred for the ranking.

    Each stretch comes with its share of its recording, so that a long one counts for no more.
    """
    groups: dict[tuple[bool, str], list[Readings]] = defaultdict(list)
    for one in examined:
        if one.readings:
            groups[one.result.baseline, one.readings.heard.weighted_unit].append(one.readings)
    claims: dict[Readings, Sequence[Claim]] = {}
    shares: dict[Readings, Sequence[Share]] = {}
    for group in groups.values():
        kept = disown_steady_tones([(run.heard, claim_tones(run)) for run in group])
        claims.update(zip(group, kept, strict=True))
        shares.update(zip(group, attribute([(r.heard, claims[r]) for r in group]), strict=True))
    tests = [group for (baseline, _), group in groups.items() if not baseline]
    ranked = max(tests, key=lambda group: (group[0].heard.sensor == "microphone", len(group)))
    weights = {one.readings: weight for one, weight in examined.items()}
    sources, disputes = rank_sources(
        [(run.heard, shares[run]) for run in ranked], [weights[run] for run in ranked]
    )
    level_unit = ranked[0].heard.weighted_unit
    return CampaignTones(
        recordings=tuple(
            _with_tones(one.result, one.readings.heard, claims[one.readings], shares[one.readings])
            if one.readings
            else one.result
            for one in examined
        ),
        level_unit=level_unit,
        sources=tuple(sources),
        unexplained=tuple(unexplained_tones([(run.heard, claims[run]) for run in ranked])),
        disputes=tuple(disputes),
        over_limit=tuple(
            over
            for one in examined
            if one.readings in ranked and one.readings
            for over in _over_limit(one, one.readings.heard, shares[one.readings], limit_db)
        ),
        warnings=tuple(
            f"{run.heard.file}: is in {run.heard.weighted_unit}, not {level_unit}, so it is "
            "searched for defects but left out of the ranking of sources and of level limits"
            for group in tests
            for run in group
            if group is not ranked
        ),
    )


def _with_tones(
    result: RecordingResult, heard: OrderSpectrum, claims: Sequence[Claim], shares: Sequence[Share]
) -> RecordingResult:
    levels_db: Mapping[str, float] = {
        part: heard.level_db(power) for part, power in part_powers(heard, shares).items()
    }
    return replace(
        result,
        levels_db=levels_db,
        tones=heard_tones(heard, claims, shares),
        spectrum=heard.spectrum_curve(0, heard.spectrum.top_hz),
    )


def _over_limit(
    examined: Examined, heard: OrderSpectrum, shares: Sequence[Share], limit_db: float | None
) -> Iterator[OverLimit]:
    own_limits = {f"meshes.{name}": mesh.limit_db for name, mesh in heard.gearbox.meshes.items()}
    for source in rank_sources([(heard, shares)], [1.0])[0]:
        if source.component not in own_limits:
            continue
        allowed_db = next(
            (db for db in (own_limits[source.component], limit_db) if db is not None), None
        )
        if allowed_db is not None and source.level_db > allowed_db:
            yield OverLimit(heard, source, allowed_db, examined.result.status == "analysed")
