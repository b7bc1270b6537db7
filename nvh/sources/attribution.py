"""Sharing each tone among the parts that could make it, over all recordings at once.

A part is about as loud in one selection as in another. So a line's strength is learnt where it
sounds alone, or is bounded where it is faint, and a shared tone is split by those strengths.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geartrain.lines import MOTOR_KINDS
from nvh import thresholds as limits
from nvh.expected import Maker
from nvh.next_measurement import Dispute, LineName
from nvh.order_spectrum import OrderSpectrum
from nvh.sources.claims import Claim

_ROUNDS = 25
_LEARNT_HARMONICS = 6
_TYPICAL_HARMONICS = 3
_KINDS = {"meshes": "mesh", "shafts": "shaft", "sources": "source"}

_Line = tuple[str, str, int]


@dataclass(frozen=True)
class Share:
    """One part's power in one tone, and the lines that could be making that power instead."""

    claim: Claim
    maker: Maker
    power: float
    rivals: tuple[Maker, ...]


def attribute(runs: Sequence[tuple[OrderSpectrum, Sequence[Claim]]]) -> list[list[Share]]:
    """The shares in each recording."""
    sounded = [_sounded(heard, claims) for heard, claims in runs]
    strengths = _learn_strengths(sounded)
    result = []
    for _, claims in runs:
        result.append([share for claim in claims for share in _shares(claim, strengths, sounded)])
    return result


def _shares(
    claim: Claim, strengths: Mapping[_Line, float], sounded: Sequence[Mapping[_Line, _Sounded]]
) -> list[Share]:
    """A tone in dispute goes nearly whole to its likeliest maker: halved, the loudest tone of
    all could drop down the ranking."""
    if not claim.makers:
        return []
    parts = dict(zip(claim.makers, _split(claim.makers, strengths), strict=True))
    rivals = {one: tuple(m for m in parts if _contests(m, one, claim, sounded)) for one in parts}
    leader = max(parts, key=lambda maker: round(parts[maker], 6))
    for rival in rivals[leader]:
        parts[leader] += (1 - limits.LEFT_TO_A_RIVAL) * parts[rival]
        parts[rival] *= limits.LEFT_TO_A_RIVAL
    return [Share(claim, one, part * claim.tone.power, rivals[one]) for one, part in parts.items()]


def dispute(maker: Maker, rival: Maker, weight: float) -> Dispute:
    def name(line: Maker) -> LineName:
        return (
            line.component,
            _KINDS.get(line.component.split(".")[0], line.kind or ""),
            line.harmonic,
        )

    return Dispute(name(maker), name(rival), weight)


@dataclass(frozen=True)
class _Sounded:
    """A main line in one recording: the power at its place, and all who share that place."""

    maker: Maker
    power: float
    noise: float
    makers: tuple[Maker, ...]


def _line(maker: Maker) -> _Line:
    """A motor has several series of harmonics, and every other part has one."""
    return maker.component, maker.kind if maker.kind in MOTOR_KINDS else "", maker.harmonic


def _sounded(heard: OrderSpectrum, claims: Sequence[Claim]) -> dict[_Line, _Sounded]:
    on_tone = {maker: claim for claim in claims for maker in claim.makers if not maker.sideband}
    found = {}
    for maker in heard.expected.makers:
        if not maker.sideband and maker.harmonic <= _LEARNT_HARMONICS:
            noise = heard.spectrum.line_power(maker.hz)[1]
            claim = on_tone.get(maker)
            power, makers = (claim.tone.power, claim.makers) if claim else (noise, (maker,))
            if claim or not heard.under_fixed_tone(maker.hz):
                found[_line(maker)] = _Sounded(maker, power, noise, makers)
    return found


def _split(makers: Sequence[Maker], strengths: Mapping[_Line, float]) -> list[float]:
    if len(makers) == 1:
        return [1.0]
    logs = [math.log(maker.plausibility) + _strength(maker, strengths) for maker in makers]
    weights = [math.exp(log - max(logs)) for log in logs]
    return [weight / sum(weights) for weight in weights]


def _strength(maker: Maker, strengths: Mapping[_Line, float]) -> float:
    for line in (_line(maker), (maker.component, "", 0)):
        if line in strengths:
            return strengths[line]
    return min(strengths.values(), default=0.0)


def _learn_strengths(runs: Sequence[Mapping[_Line, _Sounded]]) -> dict[_Line, float]:
    """Each line's log power over its plausibility. Harmonic 0 stands for the part as a whole.

    Means of logarithms let one recording in which a line is faint count against it everywhere.
    """
    strengths: dict[_Line, float] = {}
    for _ in range(_ROUNDS):
        seen: dict[_Line, list[float]] = defaultdict(list)
        for run in runs:
            for line, sounded in run.items():
                part = _split(sounded.makers, strengths)[sounded.makers.index(sounded.maker)]
                power = max(part * sounded.power, sounded.noise)
                seen[line].append(math.log(power / sounded.maker.plausibility))
                if line[2] <= _TYPICAL_HARMONICS:
                    seen[line[0], "", 0].append(seen[line][-1])
        typical = {part: sum(logs) / len(logs) for (part, _, n), logs in seen.items() if n == 0}
        # The part's typical strength counts as one more recording of each of its lines.
        strengths = {
            line: (sum(logs) + typical.get(line[0], logs[0])) / (len(logs) + 1)
            for line, logs in seen.items()
        }
    return strengths


def _contests(
    rival: Maker, maker: Maker, claim: Claim, runs: Sequence[Mapping[_Line, _Sounded]]
) -> bool:
    """True unless some recording has the line as loud without the rival, or the rival faint."""
    if rival is maker or rival.plausibility < limits.LEAST_RIVAL_STRENGTH * maker.plausibility:
        return False
    if maker.sideband or rival.sideband:
        return True
    enough = claim.tone.power / limits.LEVEL_SCATTER
    for run in runs:
        mine, theirs = run.get(_line(maker)), run.get(_line(rival))
        if mine and mine.power >= enough and _alone(mine, rival):
            return False
        if theirs and theirs.power < enough and _alone(theirs, maker):
            return False
    return True


def _alone(sounded: _Sounded, without: Maker) -> bool:
    return all(_line(maker) != _line(without) or maker.sideband for maker in sounded.makers)
