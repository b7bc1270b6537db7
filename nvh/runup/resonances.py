"""Resonances: frequencies at which whatever passes is raised."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from nvh.dsp.arrays import Floats
from nvh.runup.lines import OrderLine
from nvh.runup.maps import Gathered, Masker

# Over a narrower span of speed, an order stays as fixed in Hz as a resonance.
LEAST_SPAN = 1.25
_NOISE_RISE_DB = 5.0
_ORDER_RISE_DB = 5.0
_LONE_RISE_DB = 8.0
_SAME_HZ = 0.03
# A rise is measured against the level within this share of its frequency.
_AROUND = 0.25
_LOWEST_HZ = 60.0
_FEWEST_POINTS = 7
_SKIRT_HZ = 30.0
_SKIRTS_OVER_NOISE = 30.0


@dataclass(frozen=True)
class Crossing:
    """An order that peaks in a resonance, at this input speed."""

    line: OrderLine
    input_rpm: float
    hz: float
    rise_db: float


@dataclass(frozen=True)
class Resonance:
    """It is `confirmed` if it raises the noise (`in_noise`) or several orders. A single order may
    also peak because its excitation does."""

    hz: float
    rise_db: float
    in_noise: bool
    crossings: tuple[Crossing, ...]

    @property
    def confirmed(self) -> bool:
        return self.in_noise or len(self.crossings) >= 2


def find_resonances(
    gathered: Gathered, lines: Sequence[OrderLine], maskers: Sequence[Masker]
) -> list[Resonance]:
    """By rising frequency."""
    if gathered.input_rpm[-1] < LEAST_SPAN * gathered.input_rpm[0]:
        return []
    left = sorted(_crossings(gathered, lines), key=lambda one: -one.rise_db)
    found = []
    for hz, rise_db in _noise_peaks(gathered, maskers):
        own, left = _split(left, hz)
        if own:
            hz = float(np.median([one.hz for one in own]))
        found.append(Resonance(hz, max([rise_db, *(one.rise_db for one in own)]), True, own))
    while left:
        own, left = _split(left, left[0].hz)
        hz = float(np.median([one.hz for one in own]))
        # Every order that passes through a resonance is raised, not a chance few of many.
        if 2 * len(own) > _passing(gathered, lines, hz) and (
            len(own) >= 2 or own[0].rise_db >= _LONE_RISE_DB
        ):
            found.append(Resonance(hz, own[0].rise_db, False, own))
    return sorted(found, key=lambda one: one.hz)


def _split(crossings: list[Crossing], hz: float) -> tuple[tuple[Crossing, ...], list[Crossing]]:
    near = [one for one in crossings if abs(one.hz / hz - 1) <= _SAME_HZ]
    highest = {one.line: one for one in reversed(near)}
    own = sorted(highest.values(), key=lambda one: -one.rise_db)
    return tuple(own), [one for one in crossings if one not in near]


def _passing(gathered: Gathered, lines: Sequence[OrderLine], hz: float) -> int:
    """How many orders are heard on both sides of this frequency."""
    away = np.outer(gathered.input_rpm / 60, [line.order for line in lines]) / hz - 1
    heard = np.isfinite(gathered.lines) & (np.abs(away) < 0.1) & (np.abs(away) > _SAME_HZ)
    return int(((heard & (away < 0)).any(axis=0) & (heard & (away > 0)).any(axis=0)).sum())


def _crossings(gathered: Gathered, lines: Sequence[OrderLine]) -> list[Crossing]:
    crossings = []
    for line, power in zip(lines, gathered.lines.T, strict=True):
        heard = np.isfinite(power)
        if heard.sum() >= _FEWEST_POINTS:
            rpm = gathered.input_rpm[heard]
            hz = line.order * rpm / 60
            crossings += [
                Crossing(line, float(rpm[at]), float(hz[at]), rise_db)
                for at, rise_db in _peaks(hz, 10 * np.log10(power[heard]), _ORDER_RISE_DB)
            ]
    return crossings


def _noise_peaks(gathered: Gathered, maskers: Sequence[Masker]) -> list[tuple[float, float]]:
    """The broad peaks of the noise between the orders, at most speeds. Hum is too narrow."""
    level_db = ndimage.gaussian_filter1d(np.median(10 * np.log10(gathered.floor), axis=0), 1.5)
    fixed_hz, orders, powers = np.reshape(maskers, (-1, 3)).T
    tones_hz = fixed_hz + np.outer(gathered.input_rpm / 60, orders)
    # A strong tone's skirts lift the noise around it.
    strong = powers > _SKIRTS_OVER_NOISE * np.interp(tones_hz, gathered.hz, 10 ** (level_db / 10))
    return [
        (float(gathered.hz[at]), rise_db)
        for at, rise_db in _peaks(gathered.hz, level_db, _NOISE_RISE_DB)
        if (strong & (np.abs(tones_hz - gathered.hz[at]) < _SKIRT_HZ)).any(axis=1).mean() < 1 / 3
    ]


def _peaks(hz: Floats, level_db: Floats, least_db: float) -> list[tuple[int, float]]:
    """The highest point around, if the level falls by so much on both sides of it."""
    peaks = []
    for at in signal.find_peaks(level_db, prominence=least_db)[0].tolist():
        away = hz / hz[at] - 1
        below, above = (level_db[(side * away > 0) & (side * away < _AROUND)] for side in (-1, 1))
        highest = level_db[at] >= level_db[np.abs(away) < 2 * _SAME_HZ].max()
        if hz[at] >= _LOWEST_HZ and highest and min(len(below), len(above)) >= 3:
            # Quartiles, so that a dip beside it makes no peak.
            rise_db = level_db[at] - max(np.quantile(below, 0.25), np.quantile(above, 0.25))
            if rise_db >= least_db:
                peaks.append((at, float(rise_db)))
    return peaks
