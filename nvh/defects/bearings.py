"""Bearing faults: impacts at a rate that no shaft has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from geartrain.bearings.rates import BearingRates, bearing_rates
from nvh.defects.envelope import Envelopes, envelope_curve
from nvh.defects.residual import FAN_HARMONICS
from nvh.defects.rhythms import HARMONICS, VISIBLE, Rhythms, line_surprise
from nvh.defects.sighting import FALSE_ALARM, HINT_MARGIN_DB, Sighting, amplitude_db
from nvh.dsp.arrays import Floats
from nvh.dsp.fixed_tones import MAINS_HZ
from nvh.order_spectrum import OrderSpectrum
from nvh.results import Curve, Evidence

# A real envelope spectrum is full of lines. The fault's must be twice as high as the usual ones
# around it, and not far under the highest, of which it might be a mere offshoot.
_OVER_CLUTTER = 2.0
_CLUTTER_RANK = 3
_UNDER_LEADER = 0.8
_NEIGHBOURHOOD = 1.7
_NEIGHBOURING_BINS = 40
# Elements of slightly unequal size modulate any bearing at its cage's rate.
_MORE_FOR_A_CAGE = 2.0
_OVER_BASELINE = 2.0
_SEARCH_BEYOND = 1.15
_UNKNOWN_SPEED = 0.05
# Rectifiers and dimmers tick at these multiples of the mains.
_ELECTRIC_HZ = np.outer(MAINS_HZ, range(1, 7)).ravel()
_ELECTRIC_TOLERANCE = 0.001
_FAULT_WORDS = {
    "outer_race": "the outer race's",
    "inner_race": "the inner race's",
    "rolling_element": "a rolling element's",
    "cage": "the cage's",
}


@dataclass(frozen=True)
class BearingReading:
    """The best rhythm near one fault's rate. `side_hz` is the spacing of its sidebands."""

    expected_hz: float
    hz: float
    side_hz: float
    family_hz: tuple[float, ...]
    reach_hz: float
    band_hz: tuple[float, float]
    depth: float
    margin_db: float
    plausibility: float
    sidebands: int
    curve: Curve


BearingReadings = dict[tuple[str, str], BearingReading | None]


def read_bearings(
    heard: OrderSpectrum, envelopes: Envelopes, rhythms: Rhythms, *, least_depth: float
) -> BearingReadings:
    """A reading for each fault whose rate the recording could show; None where it does not."""
    all_rates = bearing_rates(heard.gearbox, heard.motion)
    windows = {}
    for name, rates in all_rates.items():
        tolerance = rates.interior.tolerance + (0 if heard.speed_measured else _UNKNOWN_SPEED)
        for fault, order in rates.strike_orders().items():
            if envelopes.slowest_hz < order * heard.input_hz < envelopes.top_hz / 2:
                windows[name, fault] = (order * heard.input_hz, tolerance)
    searched_hz = sum(2 * hz * tolerance for hz, tolerance in set(windows.values()))
    tried = len(envelopes.bands_hz) * (len(windows) + HARMONICS * searched_hz / envelopes.bin_hz)
    needed = float(special.gammainccinv(HARMONICS, FALSE_ALARM / max(tried, 1)))
    search = _Search(heard, envelopes, rhythms, needed, least_depth)
    return {
        (f"bearings.{name}", fault): search.best(all_rates[name], fault, *window)
        for (name, fault), window in windows.items()
    }


def with_leading_rhythm(readings: BearingReadings, more: BearingReadings) -> BearingReadings:
    """Add the faults of `more` that rest on its strongest rhythm, where they do better."""
    leader = max(filter(None, more.values()), key=lambda one: one.margin_db, default=None)
    better = {
        key: new
        for key, new in more.items()
        if new and leader and abs(new.hz - leader.hz) < leader.reach_hz
        if (old := readings.get(key)) is None or new.margin_db > old.margin_db
    }
    return readings | better


def bearing_sightings(
    file: str, readings: BearingReadings, baselines: Sequence[BearingReadings]
) -> list[Sighting]:
    """The readings, discounted where a known good run has the same rhythm."""
    return [
        _sighting(file, key, reading, [one.get(key) for one in baselines])
        if reading
        else Sighting(*key)
        for key, reading in readings.items()
    ]


class _Search:
    def __init__(
        self,
        heard: OrderSpectrum,
        envelopes: Envelopes,
        rhythms: Rhythms,
        needed: float,
        least_depth: float,
    ) -> None:
        self._least_depth = least_depth
        self._heard, self._envelopes, self._rhythms = heard, envelopes, rhythms
        surprise = rhythms.surprise
        total = surprise.sum(axis=1)
        # A beat of two tones is a single line, so the other harmonics must hold by themselves.
        without_largest = (total - surprise.max(axis=1)) / special.gammainccinv(2, 1e-3)
        self._significance = np.minimum.reduce(
            [total / needed, without_largest, surprise[:, 0] / VISIBLE]
        )
        self._free = ~rhythms.synchronous & ~self._electric() & ~self._fanlike()

    def best(
        self, rates: BearingRates, fault: str, expected_hz: float, tolerance: float
    ) -> BearingReading | None:
        rhythms, bin_hz = self._rhythms, self._envelopes.bin_hz
        near = (
            np.abs(rhythms.hz - expected_hz)
            <= _SEARCH_BEYOND * tolerance * expected_hz + bin_hz / 6
        )
        found = np.flatnonzero(near & self._free & (self._significance > 0.8)).tolist()
        if not found:
            return None
        margins = {index: self._margin_db(index, rates, fault) for index in found}
        index = max(margins, key=margins.__getitem__)
        hz, band = float(rhythms.hz[index]), int(rhythms.band[index])
        side_hz = self._side_hz(rates, fault, hz)
        sides_hz = np.outer([1, 2], hz) + np.array([-side_hz, side_hz])
        sidebands = int((line_surprise(self._envelopes, band, sides_hz) > VISIBLE).sum())
        spread = max(tolerance, bin_hz / expected_hz) / 2
        plausibility = -0.5 * ((hz / expected_hz - 1) / spread) ** 2 - math.log(spread)
        plausibility += sidebands - 1.5 if side_hz else 0
        marks = [(n * hz, f"{n} ×") for n in range(1, HARMONICS + 1)]
        return BearingReading(
            expected_hz,
            hz,
            side_hz,
            tuple(self._family_hz(rates, fault, hz, harmonics=12).tolist()),
            1.5 * bin_hz + 0.002 * hz,
            tuple(self._envelopes.bands_hz[band].tolist()),
            self._severity(index),
            margins[index],
            plausibility,
            sidebands if side_hz else 0,
            envelope_curve(self._envelopes, band, (HARMONICS + 0.7) * hz, tuple(marks)),
        )

    def _severity(self, index: int) -> float:
        """Impacts that ring for long have weak harmonics, so the first line counts for more."""
        depth = float(self._rhythms.depth[index])
        return math.sqrt(depth * max(depth, float(self._rhythms.first_depth[index])))

    def _margin_db(self, index: int, rates: BearingRates, fault: str) -> float:
        rhythms = self._rhythms
        hz, depth = float(rhythms.hz[index]), float(rhythms.depth[index])
        reach_hz = 2 * self._envelopes.bin_hz + 0.003 * hz
        beside = (rhythms.band == rhythms.band[index]) & self._free
        others_hz, others = rhythms.hz[beside], rhythms.depth[beside]
        family_hz = self._family_hz(rates, fault, hz, harmonics=HARMONICS + 1)
        unrelated = np.abs(others_hz[:, None] - family_hz).min(axis=1) > reach_hz
        around = np.abs(np.log(others_hz / hz)) < math.log(_NEIGHBOURHOOD)
        around |= np.abs(others_hz - hz) < _NEIGHBOURING_BINS * self._envelopes.bin_hz
        clutter = np.sort(others[unrelated & around])[::-1]
        # It may be a sideband or a harmonic of something else; an element's spin is its own.
        parents = around & (np.abs(others_hz - hz) > reach_hz)
        in_band = rhythms.band == rhythms.band[index]
        multiple = np.rint(hz / rhythms.hz)
        exact = np.abs(multiple * rhythms.hz - hz) < self._envelopes.bin_hz * (0.3 + multiple / 20)
        divides = in_band & exact & (multiple > (2 if fault == "rolling_element" else 1))
        leader = max(
            _UNDER_LEADER * others[parents].max(initial=0),
            rhythms.depth[divides].max(initial=0) / _UNDER_LEADER,
        )
        least = self._least_depth * (_MORE_FOR_A_CAGE if fault == "cage" else 1)
        margins = [
            amplitude_db(float(self._significance[index]), 1),
            amplitude_db(self._severity(index), least),
            amplitude_db(depth, _OVER_CLUTTER * clutter[_CLUTTER_RANK - 1 :].max(initial=0)),
        ]
        if (behind_db := amplitude_db(depth, leader)) < 0:
            margins.append(behind_db)
        return min(margins)

    def _side_hz(self, rates: BearingRates, fault: str, hz: float) -> float:
        """The rate at which the defect passes through the load."""
        if fault == "rolling_element":
            return rates.cage * hz / (2 * rates.bsf)
        ring = {"inner_race": rates.inner_ring, "outer_race": rates.outer_ring}.get(fault, 0.0)
        return ring * self._heard.input_hz

    def _family_hz(self, rates: BearingRates, fault: str, hz: float, *, harmonics: int) -> Floats:
        """Harmonics and sidebands. Any fault is modulated by an unbalanced or loose shaft."""
        if fault == "cage":
            return hz * np.arange(1, 4 * harmonics)
        shaft_hz = max(rates.inner_ring, rates.outer_ring) * self._heard.input_hz
        spacing_hz = self._side_hz(rates, fault, hz) or shaft_hz
        steps = np.arange(0, harmonics + 0.1, 0.5 if fault == "rolling_element" else 1)
        return np.abs(np.add.outer(steps * hz, np.arange(-3, 4) * spacing_hz)).ravel()

    def _fanlike(self) -> np.ndarray:
        """A tone of its own, heard among its low harmonics. Impacts ring far above their rate."""
        hz, tones = self._rhythms.hz, self._heard.tones
        tones_hz = np.sort([0.0, *(tone.hz for tone in (*tones.turning, *tones.fixed))])
        reach_hz = self._heard.spectrum.bin_hz
        is_tone = np.searchsorted(tones_hz, hz + reach_hz) > np.searchsorted(
            tones_hz, hz - reach_hz
        )
        return is_tone & (self._envelopes.bands_hz[self._rhythms.band, 0] < FAN_HARMONICS * hz)

    def _electric(self) -> np.ndarray:
        """On a multiple of the mains, unless drift would have smeared such a line."""
        hz, bin_hz = self._rhythms.hz, self._envelopes.bin_hz
        slowest, fastest = self._heard.speed_range
        off_hz = np.abs(hz[:, None] - _ELECTRIC_HZ).min(axis=1)
        on_mains = off_hz < _ELECTRIC_TOLERANCE * hz + 0.3 * bin_hz
        return on_mains & ((fastest - slowest) * hz < 4 * bin_hz)


def _sighting(
    file: str, key: tuple[str, str], reading: BearingReading, known: Sequence[BearingReading | None]
) -> Sighting:
    ticking = [one.depth for one in known if one and one.margin_db > 2 * HINT_MARGIN_DB]
    before = max(ticking, default=0.0)
    margin_db = min(reading.margin_db, amplitude_db(reading.depth, _OVER_BASELINE * before))

    def describe() -> Evidence:
        low_hz, high_hz = reading.band_hz
        text = (
            f"With the gear tones removed, the envelope of {low_hz:.0f} to {high_hz:.0f} Hz has "
            f"a line at {reading.hz:.2f} Hz with harmonics, at {reading.depth:.0%} modulation. "
            f"That is {reading.hz / reading.expected_hz - 1:+.1%} from {_FAULT_WORDS[key[1]]} "
            f"calculated {reading.expected_hz:.2f} Hz."
        )
        if reading.sidebands >= 2:
            text += f" It has the sidebands, {reading.side_hz:.2f} Hz apart, that this fault makes."
        if known:
            text += f" The baseline has {f'{before:.0%}' if before else 'no such line'}."
        return Evidence(file, text, tuple(hz for hz, _ in reading.curve.marks), reading.curve)

    return Sighting(
        *key,
        margin_db,
        reading.hz,
        reading.family_hz,
        reading.reach_hz,
        reading.plausibility,
        (key[1], 1),
        describe,
    )
