"""For each tone of a recording, the parts that could be making it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geartrain.lines import MOTOR_KINDS
from nvh.defects.readings import Readings
from nvh.defects.teeth import strike_rates_hz
from nvh.dsp.arrays import Flags, Floats
from nvh.dsp.tones import Tone
from nvh.expected import Maker, off_harmonic_hz, on_series
from nvh.order_spectrum import OrderSpectrum
from nvh.sources.electrical import Electrical, declared_maker, slipped_lines, undeclared_lines

_REMOTE = 0.015
_FAMILY_SPREAD = 10.0
_FIXED_SOURCE_TOLERANCE = 0.005
_CLOCK_TOLERANCE = 2e-4
_SKIRT_WIDTH = 0.004
_SKIRT_DEPTH = 4.0
_SAME_LEVEL = 4.0
_FOREIGN_HARMONICS = 4
_FOREIGN_WITNESSES = 2


@dataclass(frozen=True)
class Claim:
    """A tone and at most one line of each part. With no makers, it is foreign to the gearbox."""

    tone: Tone
    makers: tuple[Maker, ...]
    fixed: bool = False
    electrical: Electrical | None = None


def claim_tones(readings: Readings) -> list[Claim]:
    heard = readings.heard
    claims = [Claim(tone, _fixed_sources(heard, tone), fixed=True) for tone in heard.tones.fixed]
    claims += [Claim(tone, _line_makers(heard, tone)) for tone in heard.tones.turning]
    claims = _with_electrics(claims, heard)
    claims = _without_far_fetched(claims)
    claims = _with_series(claims, readings)
    claims = _without_foreign_harmonics(claims, heard)
    return _with_skirts(claims, heard)


def disown_steady_tones(runs: Sequence[tuple[OrderSpectrum, list[Claim]]]) -> list[list[Claim]]:
    """A tone that other recordings have too, where no part could make it, is no part's here."""
    foreign = sorted(
        (claim.tone.hz, claim.tone.power, index)
        for index, (_, claims) in enumerate(runs)
        for claim in claims
        if not claim.makers
    )
    foreign_hz = np.array([hz for hz, _, _ in foreign])
    result = []
    for index, (heard, claims) in enumerate(runs):
        kept = []
        for claim in claims:
            reach_hz, tone = heard.spectrum.bin_hz / 2, claim.tone
            first, last = np.searchsorted(foreign_hz, [tone.hz - reach_hz, tone.hz + reach_hz])
            elsewhere = [power for _, power, run in foreign[first:last] if run != index]
            disowned = elsewhere and tone.power < _SAME_LEVEL * max(elsewhere)
            declared = any(maker.fixed for maker in claim.makers)
            kept.append(replace(claim, makers=()) if disowned and not declared else claim)
        result.append(kept)
    return result


def _fixed_sources(heard: OrderSpectrum, tone: Tone) -> tuple[Maker, ...]:
    reach_hz = heard.expected.reach_hz(tone)

    def slack_hz(maker: Maker) -> float:
        tolerance = _CLOCK_TOLERANCE if maker.kind == "switching" else _FIXED_SOURCE_TOLERANCE
        return max(reach_hz, tolerance * abs(maker.fixed_hz))

    near = heard.expected.near(tone.hz, max(reach_hz, _FIXED_SOURCE_TOLERANCE * tone.hz))
    return tuple(m for m in near if m.fixed and abs(m.hz - tone.hz) <= slack_hz(m))


def _with_electrics(claims: Sequence[Claim], heard: OrderSpectrum) -> list[Claim]:
    """A whole pattern of electrical lines outweighs a gear's remote line under one of them."""
    free = [
        claim.tone
        for claim in claims
        if not any(_is_main(maker) and maker.kind not in MOTOR_KINDS for maker in claim.makers)
    ]
    undeclared = undeclared_lines(heard, free)
    slipped = slipped_lines(heard, free, sorted({one.supply_hz for one in undeclared.values()}))

    def settled(claim: Claim) -> Claim:
        if claim.tone in slipped:
            return replace(claim, makers=(slipped[claim.tone],))
        source = undeclared.get(claim.tone)
        if source is None or any(maker.kind in MOTOR_KINDS for maker in claim.makers):
            return claim
        if maker := declared_maker(heard, claim.tone, source):
            return replace(claim, makers=(maker,))
        return replace(claim, makers=(), electrical=source)

    return [settled(claim) for claim in claims]


def _line_makers(heard: OrderSpectrum, tone: Tone) -> tuple[Maker, ...]:
    makers = heard.expected.near(tone.hz, heard.expected.reach_hz(tone))
    if tone in heard.tones.hum and heard.foreign_hum:
        makers = [m for m in makers if m.component.startswith("meshes.") and not m.sideband]
    best: dict[str, Maker] = {}
    for maker in sorted([*makers, *_fixed_sources(heard, tone)], key=lambda m: -m.plausibility):
        best.setdefault(maker.component, maker)
    return tuple(best.values())


def _without_foreign_harmonics(claims: Sequence[Claim], heard: OrderSpectrum) -> list[Claim]:
    """A fan's harmonic may fall on a remote line by chance. The fan's other harmonics, which lie
    on no line, show whose it is."""
    foreign = [claim.tone for claim in claims if not claim.makers]
    foreign_hz = np.array([tone.hz for tone in foreign])
    foreign_power = np.array([tone.power for tone in foreign])
    harmonics = np.arange(1, _FOREIGN_HARMONICS + 1)

    def is_foreign(tone: Tone) -> bool:
        # By the tone's own number in the series, the other's number, and the foreign tone.
        seen_hz = foreign_hz * (harmonics[:, None] / harmonics)[..., None]
        near = np.abs(seen_hz - tone.hz) < heard.expected.reach_hz(tone)
        near &= _FAMILY_SPREAD**2 * foreign_power > tone.power
        return bool(near.any(axis=2).sum(axis=1).max() >= _FOREIGN_WITNESSES)

    return [
        replace(claim, makers=())
        if claim.makers and all(map(_is_remote, claim.makers)) and is_foreign(claim.tone)
        else claim
        for claim in claims
    ]


def _is_remote(maker: Maker) -> bool:
    return not maker.fixed and maker.plausibility < _REMOTE / 10


def _without_far_fetched(claims: Sequence[Claim]) -> list[Claim]:
    """A part has so many remote lines that some fall on foreign tones by chance. They are believed
    if the part's main lines are stronger, or if it has another such line nearly as strong."""
    main: dict[str, float] = defaultdict(float)
    remote: dict[str, list[float]] = defaultdict(list)
    for claim in claims:
        for maker in claim.makers:
            if _is_main(maker):
                main[maker.component] = max(main[maker.component], claim.tone.power)
            elif not any(map(_is_main, claim.makers)):
                remote[maker.component].append(claim.tone.power)
    ceilings = {
        part: max(main[part], _FAMILY_SPREAD * sorted([0.0, *powers])[-2])
        for part, powers in remote.items()
    }
    return [
        replace(
            claim,
            makers=tuple(
                m
                for m in claim.makers
                if _is_main(m) or claim.tone.power <= ceilings.get(m.component, main[m.component])
            ),
        )
        for claim in claims
    ]


def _is_main(maker: Maker) -> bool:
    return maker.fixed or (not maker.sideband and maker.plausibility >= _REMOTE)


def _with_series(claims: Sequence[Claim], readings: Readings) -> list[Claim]:
    """Long series of harmonics: a gear's wide sidebands, and a faulty bearing's impacts."""
    heard, result = readings.heard, list(claims)
    free = [
        index
        for index, claim in enumerate(claims)
        if not (claim.fixed or claim.electrical or claim.tone in heard.tones.hum)
        and not any(map(_is_main, claim.makers))
    ]
    hz = np.array([claims[index].tone.hz for index in free])
    reach_hz = np.array([heard.expected.reach_hz(claims[index].tone) for index in free])
    for component, label, on_it in _series(readings, hz, reach_hz):
        for at in np.flatnonzero(on_it).tolist():
            claim = result[free[at]]
            if all(maker.component != component for maker in claim.makers):
                maker = Maker(component, label, claim.tone.hz, _REMOTE / 30, sideband=True)
                result[free[at]] = replace(claim, makers=(*claim.makers, maker))
    return result


def _series(readings: Readings, hz: Floats, reach_hz: Floats) -> Iterator[tuple[str, str, Flags]]:
    heard = readings.heard
    rates_hz = strike_rates_hz(heard)
    for name, mesh in heard.motion.meshes.items():
        for gear in (gear for gear in mesh.gear_orders if mesh.loaded and gear in rates_hz):
            on_it = on_series(hz, reach_hz, rates_hz[gear])
            yield f"meshes.{name}", f"far sideband of {gear}", on_it
    for indication, family in readings.bearing_impacts():
        # The fiftieth harmonic needs the rate more exactly than the envelope gives it.
        trials_hz = family.hz + np.linspace(-1, 1, 201) * (family.bin_hz + family.spread_hz)
        rate_hz = max(trials_hz.tolist(), key=lambda one: on_series(hz, reach_hz, one).sum())
        # Random slip frays the harmonics as well.
        frayed_hz = np.minimum(reach_hz + _SKIRT_WIDTH / 4 * hz, rate_hz / 20)
        shifts_hz = {n * side_hz for side_hz in (0.0, *family.spacings_hz) for n in range(-2, 3)}
        sides = [on_series(hz + shift_hz, frayed_hz, rate_hz) for shift_hz in shifts_hz]
        # Its first harmonics need no long series to vouch for them.
        sides.append((off_harmonic_hz(hz, rate_hz) < frayed_hz) & (hz < 4.5 * rate_hz))
        label = f"{indication.fault.replace('_', ' ')} impacts"
        yield indication.component, label, np.any(sides, axis=0)


def _with_skirts(claims: Sequence[Claim], heard: OrderSpectrum) -> list[Claim]:
    """Echo and unsteady speed fray a strong tone into lesser peaks close beside it."""
    owned = sorted((claim for claim in claims if claim.makers), key=lambda claim: claim.tone.hz)
    owned_hz = np.array([claim.tone.hz for claim in owned])
    result = []
    for claim in claims:
        if not (claim.makers or claim.electrical):
            reach_hz = _SKIRT_WIDTH * claim.tone.hz + 4 * heard.spectrum.bin_hz
            first, last = np.searchsorted(owned_hz, claim.tone.hz + np.array([-1, 1]) * reach_hz)
            parent = max(owned[first:last], key=lambda near: near.tone.power, default=None)
            if parent and parent.tone.power > _SKIRT_DEPTH * claim.tone.power:
                fringe = [
                    replace(m, label=f"beside {m.label}", sideband=True) for m in parent.makers
                ]
                claim = replace(claim, makers=tuple(fringe))
        result.append(claim)
    return result
