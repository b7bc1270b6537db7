"""The campaign's sources, loudest first, and the strong tones that have none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from nvh import thresholds as limits
from nvh.dsp.arrays import decibels
from nvh.dsp.fixed_tones import MAINS_HARMONICS, MAINS_HZ, MAINS_TOLERANCE
from nvh.next_measurement import Dispute
from nvh.order_spectrum import OrderSpectrum
from nvh.results import HeardTone, Source, Unexplained
from nvh.sources.attribution import Share, dispute
from nvh.sources.claims import Claim

_LISTED_TONES = 40
_LISTED_UNEXPLAINED = 20


def part_powers(heard: OrderSpectrum, shares: Sequence[Share]) -> dict[str, float]:
    """Each part's weighted power in one recording."""
    powers: dict[str, float] = defaultdict(float)
    for share in shares:
        powers[share.maker.component] += share.power * heard.weight(share.claim.tone.hz)
    return dict(powers)


def rank_sources(
    runs: Sequence[tuple[OrderSpectrum, Sequence[Share]]], weights: Sequence[float]
) -> tuple[list[Source], list[Dispute]]:
    """The sources of recordings that share a unit, and the doubts worth settling among them."""
    by_part: dict[str, list[tuple[float, Share]]] = defaultdict(list)
    total = sum(weights)
    for (heard, shares), weight in zip(runs, weights, strict=True):
        for share in shares:
            weighted = share.power * heard.weight(share.claim.tone.hz) * weight / total
            by_part[share.maker.component].append((weighted, share))
    totals = {part: sum(power for power, _ in shares) for part, shares in by_part.items()}
    sources: list[Source] = []
    disputes: list[Dispute] = []
    for part in sorted(totals, key=lambda part: -totals[part]):
        shares_of_part = sorted(by_part[part], key=lambda entry: -entry[0])
        fraction = totals[part] / sum(totals.values())
        contested: dict[str, float] = defaultdict(float)
        loudest: dict[str, Dispute] = {}
        for power, share in shares_of_part:
            for rival in share.rivals:
                contested[rival.component] += power / totals[part]
                loudest.setdefault(rival.component, dispute(share.maker, rival, fraction))
        rivals = sorted(
            (rival for rival in contested if contested[rival] >= limits.CONTESTED),
            key=lambda rival: -totals[rival],
        )
        if fraction >= limits.WORTH_SETTLING or not sources:
            disputes += [loudest[rival] for rival in rivals]
        level_db = runs[0][0].level_db(totals[part])
        strongest_hz = shares_of_part[0][1].claim.tone.hz
        sources.append(Source(part, level_db, fraction, tuple(rivals), strongest_hz))
    return sources, disputes


def heard_tones(
    heard: OrderSpectrum, claims: Sequence[Claim], shares: Sequence[Share]
) -> tuple[HeardTone, ...]:
    """The strongest tones of one recording, strongest first."""
    leading = {share.claim.tone: share for share in sorted(shares, key=lambda s: s.power)}
    tones = []
    for claim in sorted(claims, key=lambda claim: -claim.tone.power)[:_LISTED_TONES]:
        tone = HeardTone(claim.tone.hz, heard.level_db(claim.tone.power), None, "unexplained")
        if share := leading.get(claim.tone):
            rivals = tuple(rival.component for rival in share.rivals)
            tone = replace(
                tone, component=share.maker.component, line=share.maker.label, rivals=rivals
            )
        tones.append(tone)
    return tuple(tones)


def unexplained_tones(runs: Sequence[tuple[OrderSpectrum, Sequence[Claim]]]) -> list[Unexplained]:
    """Strong foreign tones, strongest first. One that several recordings share is listed once."""
    strong = []
    for heard, claims in runs:
        loudest = max((claim.tone.power for claim in claims), default=0.0)
        strong += [
            (heard, claim)
            for claim in claims
            if not claim.makers
            and claim.tone.prominence > limits.STRONG_PROMINENCE
            and claim.tone.power > limits.STRONG_SHARE * loudest
        ]
    owned = max(
        (
            c.tone.power * heard.weight(c.tone.hz)
            for heard, claims in runs
            for c in claims
            if c.makers
        ),
        default=0.0,
    )
    found: list[Unexplained] = []
    for heard, claim in sorted(strong, key=lambda entry: -entry[1].tone.power):
        hz = claim.tone.hz
        reach_hz = max(2 * heard.spectrum.bin_hz, 0.002 * hz)
        same = next((i for i, known in enumerate(found) if abs(known.hz - hz) < reach_hz), None)
        if same is not None:
            files = tuple(dict.fromkeys((*found[same].files, heard.file)))
            found[same] = replace(found[same], files=files)
        elif len(found) < _LISTED_UNEXPLAINED:
            level_db = heard.level_db(claim.tone.power)
            excess_db = decibels(claim.tone.power * heard.weight(hz), owned) if owned else None
            tone = Unexplained(hz, level_db, (heard.file,), excess_db=excess_db)
            found.append(_with_kind(tone, claim))
    return found


def _with_kind(tone: Unexplained, claim: Claim) -> Unexplained:
    hz, source = tone.hz, claim.electrical
    if source and source.switching_hz:
        return replace(tone, kind="switching", switching_hz=source.switching_hz)
    fitting = [
        f"{mains_hz:.0f}"
        for mains_hz in MAINS_HZ
        if 1 <= (number := round(hz / mains_hz)) <= MAINS_HARMONICS
        and abs(hz / (number * mains_hz) - 1) < MAINS_TOLERANCE
    ]
    if fitting:
        return replace(tone, kind="mains", note=f"a multiple of {' or '.join(fitting)} Hz mains")
    if source:
        return replace(tone, kind="supply", supply_hz=source.supply_hz)
    if claim.fixed:
        return replace(tone, kind="steady", note="stays put while the speed drifts")
    return tone
