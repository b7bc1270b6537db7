"""Tones that stay put while the machine's speed moves: hum, fans and other machines."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from nvh.dsp.spectrum import Spectrum
from nvh.dsp.tones import Tone

MAINS_HZ = (50.0, 60.0)
# Interconnected grids hold their frequency closer than this nearly all the time.
MAINS_TOLERANCE = 0.002
MAINS_HARMONICS = 12
# Where hum is nearly all there is, its higher harmonics are hum too.
_ALL_HUM = 0.7
_SHARPER = 1.4
# One harmonic of the hum is not this much stronger than all its neighbours.
_OUT_OF_SERIES = 30.0


@dataclass(frozen=True)
class SortedTones:
    """`turning` tones are measured by shaft angle and `fixed` ones by time.

    `hum` are those turning tones that may as well be mains harmonics: without drift to tell
    them apart, they look the same either way.
    """

    turning: tuple[Tone, ...]
    fixed: tuple[Tone, ...]
    hum: frozenset[Tone]
    fixed_removed: bool = False

    @property
    def smeared(self) -> tuple[Tone, ...]:
        """The fixed tones that are still in the signal, smeared by the change to shaft angle."""
        return () if self.fixed_removed else self.fixed


def sort_tones(
    by_angle: Spectrum,
    by_time: Spectrum,
    angle_tones: Sequence[Tone],
    time_tones: Sequence[Tone],
    speed_range: tuple[float, float],
) -> SortedTones:
    """A tone belongs to the axis on which it is sharper. `speed_range` is relative to the mean."""
    slowest, fastest = speed_range
    fixed = [t for t in time_tones if _sharper_than(t, by_angle, t.hz / fastest, t.hz / slowest)]
    turning = _outside(angle_tones, [(f.low_hz / fastest, f.high_hz / slowest) for f in fixed])
    undecided = [
        tone
        for tone in turning
        if tone.hz > (MAINS_HARMONICS + 1) * max(MAINS_HZ)
        or not _sharper_than(tone, by_time, tone.hz * slowest, tone.hz * fastest)
    ]
    hum = _mains_series([*undecided, *fixed], by_angle.bin_hz)
    return SortedTones(turning, tuple(fixed), frozenset(hum.intersection(undecided)))


def _outside(tones: Sequence[Tone], bands_hz: Sequence[tuple[float, float]]) -> tuple[Tone, ...]:
    """Those in none of the bands, by bisection: there can be a thousand of each."""
    bands_hz = sorted(bands_hz)
    starts_hz = [low for low, _ in bands_hz]
    reach_hz = list(accumulate((high for _, high in bands_hz), max, initial=-math.inf))
    return tuple(tone for tone in tones if tone.hz > reach_hz[bisect_right(starts_hz, tone.hz)])


def _sharper_than(tone: Tone, other: Spectrum, low_hz: float, high_hz: float) -> bool:
    smear = other.power[other.span(low_hz).start : other.span(high_hz).stop]
    return bool(tone.peak > _SHARPER * smear.max(initial=0))


def _mains_series(tones: Sequence[Tone], bin_hz: float) -> set[Tone]:
    found: set[Tone] = set()
    for mains_hz in MAINS_HZ:
        near = [
            tone
            for tone in tones
            if tone.hz < (MAINS_HARMONICS + 0.5) * mains_hz
            and _off_multiple(tone.hz, mains_hz) < MAINS_TOLERANCE * tone.hz
        ]
        lowest = [tone for tone in near if tone.hz < 3.5 * mains_hz]
        series = max((_series(near, one, mains_hz, bin_hz) for one in lowest), key=len, default={})
        if series and len(long := _whole_series(tones, series, bin_hz)) > _ALL_HUM * len(tones):
            found.update(long if len(long) >= MAINS_HARMONICS / 2 else ())
        for number, tone in series.items():
            beside = [series[n].power for n in range(number - 4, number) if n in series]
            if number <= 3 or tone.power < _OUT_OF_SERIES * max(beside, default=0):
                found.add(tone)
    return found


def _whole_series(tones: Sequence[Tone], series: dict[int, Tone], bin_hz: float) -> list[Tone]:
    """The harmonics of any number, as far as they run on without a long gap."""
    base_hz = series[max(series)].hz / max(series)
    found: list[Tone] = []
    for tone in sorted(tones, key=lambda tone: tone.hz):
        last_hz = found[-1].hz if found else 0.0
        if _off_multiple(tone.hz, base_hz) < bin_hz and tone.hz < last_hz + 3.5 * base_hz:
            found.append(tone)
    return found


def _series(near: Sequence[Tone], low: Tone, mains_hz: float, bin_hz: float) -> dict[int, Tone]:
    """The tones, by harmonic, that share the exact mains frequency which `low` implies."""
    base_hz = low.hz / round(low.hz / mains_hz)
    return {
        round(tone.hz / base_hz): tone
        for tone in near
        if _off_multiple(tone.hz, base_hz) < bin_hz * (0.5 + 0.1 * tone.hz / low.hz)
    }


def _off_multiple(hz: float, base_hz: float) -> float:
    return abs(hz - base_hz * max(round(hz / base_hz), 1))
