"""How each main line changed against the baselines, and how much such changes scatter."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from nvh.dsp.arrays import decibels
from nvh.order_spectrum import OrderSpectrum

_CLEAR_OF_NOISE = 6.0
# Nearer to the noise than this, a line scatters for that reason alone.
_WELL_MEASURED = 10.0
_HARMONICS = 3
_FEWEST_FOR_A_MEDIAN = 4
_FEWEST_FOR_A_SCATTER = 8
# The chance that the path alone raises one part's level past its limit.
_CHANCE = 0.002
# With few lines to go by, the scatter of a repeated measurement is assumed, as if from six more.
_USUAL_SCATTER_DB = 1.5
_USUAL_SCATTER_WEIGHT = 6
_NOISE_BAND_HZ = 5000


@dataclass(frozen=True)
class Change:
    """One line in a run and in its baselines. Powers are no lower than the noise."""

    component: str
    harmonic: int
    sideband: bool
    hz: float
    power: float
    before: float
    clear: bool
    both_clear: bool
    ever_clear: bool

    @property
    def rise_db(self) -> float:
        return decibels(self.power, self.before)


def line_changes(heard: OrderSpectrum, baselines: Sequence[OrderSpectrum]) -> Iterator[Change]:
    """The first harmonics and sidebands of every shaft and mesh, against the loudest baseline."""
    for maker in heard.expected.makers:
        wanted = maker.usual and maker.harmonic <= _HARMONICS
        if not wanted or maker.component.startswith("sources."):
            continue
        if maker.hz < 3 * heard.spectrum.bin_hz or heard.under_fixed_tone(maker.hz):
            continue
        on_mains = maker.component.startswith("shafts.") and heard.on_mains(maker.hz)
        if on_mains or heard.beside_another_tone(maker.hz):
            continue
        runs = (heard, *baselines)
        places = [run.expected.hz_of(maker) for run in runs]
        if all(places):
            now, *before = (run.line_power(hz) for run, hz in zip(runs, places, strict=True))
            clear = now[0] > _CLEAR_OF_NOISE * now[1]
            powers = max(now), max(map(max, before))
            both_clear = all(line > _WELL_MEASURED * noise for line, noise in (now, *before))
            line = (maker.component, maker.harmonic, maker.sideband, maker.hz)
            ever_clear = any(line > _CLEAR_OF_NOISE * noise for line, noise in (now, *before))
            yield Change(*line, *powers, clear, both_clear, ever_clear)


def other_lines(changes: Sequence[Change], component: str) -> list[Change]:
    """The clear lines that this part has no share in."""
    own_hz = np.array([change.hz for change in changes if change.component == component])
    return [c for c in changes if c.both_clear and np.abs(c.hz - own_hz).min(initial=np.inf) > 1e-6]


def common_rise_db(
    heard: OrderSpectrum, baseline: OrderSpectrum, others: Sequence[Change]
) -> float:
    """What a nearer sensor or more gain adds to everything, which is no part's fault."""
    rises = [change.rise_db for change in others if not change.sideband]
    if len(rises) < _FEWEST_FOR_A_MEDIAN:
        rises.append(decibels(_noise_density(heard), _noise_density(baseline)))
    return max(float(np.median(rises)), 0.0)


def scatter_limit_db(campaign: Sequence[Sequence[Change]], component: str) -> float:
    """The rise that the path to the sensor could give one line of this part by chance.

    It is judged from lines that should have changed alike. Shaft orders lie low, where a path is
    smoother, so they go by other shafts if there are enough.
    """
    groups = []
    if component.startswith("shafts."):
        groups = [
            [
                c.rise_db
                for c in other_lines(changes, component)
                if c.component.startswith("shafts.")
            ]
            for changes in campaign
        ]
    if _freedom(groups) < _FEWEST_FOR_A_SCATTER:
        groups += [group for changes in campaign for group in _by_mesh(changes)]
    freedom, variance = _freedom(groups), 0.0
    if freedom:
        deviations = np.concatenate([np.subtract(g, np.mean(g)) for g in groups if len(g) > 1])
        # From the mean absolute deviation, which is little moved by a line or two.
        variance = math.pi / 2 * len(deviations) / freedom * float(np.abs(deviations).mean()) ** 2
    total = freedom + _USUAL_SCATTER_WEIGHT
    variance = (freedom * variance + _USUAL_SCATTER_WEIGHT * _USUAL_SCATTER_DB**2) / total
    return float(special.stdtrit(total, 1 - _CHANCE)) * math.sqrt(variance)


def _by_mesh(changes: Sequence[Change]) -> Iterator[list[float]]:
    """Each mesh's harmonics, and apart from them its sidebands, which a fault may raise alone."""
    groups: dict[tuple[str, bool], list[float]] = {}
    for change in changes:
        if change.both_clear and change.component.startswith("meshes."):
            groups.setdefault((change.component, change.sideband), []).append(change.rise_db)
    return iter(groups.values())


def _freedom(groups: Sequence[Sequence[float]]) -> int:
    return sum(len(group) - 1 for group in groups if group)


def _noise_density(heard: OrderSpectrum) -> float:
    floor, bin_hz = heard.spectrum.floor, heard.spectrum.bin_hz
    return float(np.median(floor[: int(_NOISE_BAND_HZ / bin_hz)])) / bin_hz
