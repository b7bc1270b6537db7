"""Tooth damage: one short impact for each meeting of the tooth with a partner."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from geartrain.lines import tooth_strike_orders
from nvh.defects.envelope import Envelopes, envelope_curve
from nvh.defects.residual import Pieces
from nvh.defects.sidebands import MeshSidebands
from nvh.defects.sighting import ABSENT, FALSE_ALARM, Sighting, amplitude_db
from nvh.defects.tooth_sidebands import Family, sideband_family
from nvh.defects.turn_average import FEWEST_TURNS, turn_average, unshared
from nvh.dsp.arrays import decibels
from nvh.order_spectrum import OrderSpectrum
from nvh.results import Curve, Evidence

# Sound gearboxes rattle in step with all their shafts; damage singles one out.
_OVER_OTHER_GEARS = 3.0
_OVER_BASELINE = (1.5, 3.0)
_PULSE_HARMONICS = 10
# A short pulse has all its harmonics; a few may hide, but a smooth swell lacks most.
_MAY_BE_MISSING = 3
# Echo can scatter an impact past recognition and still leave its sidebands. Pitch errors make
# such a family too, but at a few per cent, and on both gears.
_LEAST_FAMILY_DEPTH = 0.12
_FAMILY_OVER_OTHERS = 10.0
_FAMILY_OVER_NOISE = 3.0


@dataclass(frozen=True)
class Knock:
    """A pulse that repeats at a gear's rate. `significance` is 1 at the threshold of noise."""

    significance: float
    depth: float
    band_hz: tuple[float, float]
    averaged: bool
    curve: Curve

    @property
    def real_depth(self) -> float:
        return self.depth if self.significance >= 1 else 0.0


@dataclass(frozen=True)
class ToothReading:
    """`others` is the deepest knock of any other gear."""

    hz: float
    reach_hz: float
    knock: Knock
    others: float
    least_depth: float
    family: Family | None


ToothReadings = dict[str, ToothReading]


def strike_rates_hz(heard: OrderSpectrum) -> dict[str, float]:
    orders = tooth_strike_orders(heard.gearbox, heard.motion)
    return {gear: round(order * heard.input_hz, 9) for gear, order in orders.items() if order}


def read_teeth(
    heard: OrderSpectrum,
    pieces: Pieces,
    envelopes: Envelopes,
    meshes: Mapping[str, MeshSidebands],
    *,
    least_depth: float,
) -> ToothReadings:
    """A reading for each loaded gear that turns often enough in the recording."""
    rates_hz = strike_rates_hz(heard)
    distinct = sorted(set(rates_hz.values()))
    knocks = {}
    for rate_hz in distinct:
        others_hz = [other for other in distinct if other != rate_hz]
        found = [
            _averaged_knock(heard, pieces, rate_hz, others_hz),
            _envelope_knock(envelopes, rate_hz, others_hz),
        ]
        if any(found):
            knocks[rate_hz] = max(filter(None, found), key=lambda k: (k.real_depth, k.significance))
    echoes = heard.sensor == "microphone"
    readings = {}
    for gear, rate_hz in rates_hz.items():
        if rate_hz in knocks:
            others = [
                knock.real_depth
                for other_hz, knock in knocks.items()
                if abs(math.remainder(other_hz, rate_hz)) > pieces.bin_hz / _PULSE_HARMONICS
            ]
            readings[gear] = ToothReading(
                rate_hz,
                pieces.bin_hz / _PULSE_HARMONICS,
                knocks[rate_hz],
                max(others, default=0.0),
                least_depth,
                sideband_family(meshes if echoes else {}, gear, rate_hz, distinct),
            )
    return readings


def tooth_sightings(
    heard: OrderSpectrum, readings: ToothReadings, baselines: Sequence[ToothReadings]
) -> list[Sighting]:
    return [
        _sighting(heard, gear, reading, [one[gear] for one in baselines if gear in one])
        for gear, reading in readings.items()
    ]


def _averaged_knock(
    heard: OrderSpectrum, pieces: Pieces, rate_hz: float, others_hz: Sequence[float]
) -> Knock | None:
    average = turn_average(
        pieces, rate_hz, tones_hz=heard.expected.usual_hz, other_rates_hz=others_hz
    )
    if average is None:
        return None
    step_deg = 360 / len(average.shape)
    curve = Curve(
        "Angle within one period of the gear (°)",
        "Averaged power over the band's mean (ratio)",
        0.0,
        step_deg,
        average.shape,
        ((float(average.shape.argmax()) * step_deg, "impact"),),
    )
    return Knock(average.significance, average.depth, average.band_hz, True, curve)


def _envelope_knock(
    envelopes: Envelopes, rate_hz: float, others_hz: Sequence[float]
) -> Knock | None:
    """Where echo or unsteady speed scatters the ringing's phase, its envelope still repeats."""
    hz = rate_hz * np.arange(1, 2 * _PULSE_HARMONICS + 1)
    hz = hz[unshared(hz, others_hz, envelopes.bin_hz) & (hz < envelopes.top_hz)][:_PULSE_HARMONICS]
    if rate_hz < FEWEST_TURNS * envelopes.bin_hz or len(hz) < _PULSE_HARMONICS:
        return None
    bins = np.rint(hz / envelopes.bin_hz).astype(int)
    surprise, depth = (
        np.sort(values[:, bins], axis=1)[:, _MAY_BE_MISSING]
        for values in (envelopes.surprise, envelopes.depth)
    )
    # The chance that all but a few of the harmonics are this high in noise.
    chance = FALSE_ALARM / (len(surprise) * (len(others_hz) + 1))
    present = len(hz) - _MAY_BE_MISSING
    significance = surprise / -math.log(special.betaincinv(present, _MAY_BE_MISSING + 1, chance))
    # The weakest harmonics are noise-laden in a narrow band, so take one that is clearly above it.
    band = int(np.minimum(significance / 2, 1 + depth).argmax())
    marks = tuple((float(line), f"{line / rate_hz:.0f} ×") for line in hz)
    return Knock(
        float(significance[band]),
        float(depth[band]),
        tuple(envelopes.bands_hz[band].tolist()),
        False,
        envelope_curve(envelopes, band, hz[-1] + rate_hz, marks),
    )


def _sighting(
    heard: OrderSpectrum, gear: str, reading: ToothReading, known: Sequence[ToothReading]
) -> Sighting:
    knock_db, family_db = _knock_margin_db(reading, known), _family_margin_db(reading, known)
    family = reading.family
    if family and family_db > knock_db and knock_db < 0:
        describe = partial(_describe_family, heard, reading.hz, family)
    else:
        describe = partial(_describe_knock, heard.file, reading, known)
    return Sighting(
        f"gears.{gear}",
        "tooth_damage",
        max(knock_db, family_db),
        reading.hz,
        tuple(n * reading.hz for n in range(2, 13)),
        reading.reach_hz,
        # The sidebands order the gears of one shaft, but are too uncertain to clear either.
        decibels(1 + family.over_noise) / 30 if family else 0.0,
        ("tooth_damage", 1),
        describe,
    )


def _knock_margin_db(reading: ToothReading, known: Sequence[ToothReading]) -> float:
    knock = reading.knock
    if knock.significance < 1:
        return ABSENT
    singled_out_db = amplitude_db(knock.depth, _OVER_OTHER_GEARS * reading.others)
    if known:
        before = max(one.knock.real_depth for one in known)
        somewhat, clearly = (amplitude_db(knock.depth, by * before) for by in _OVER_BASELINE)
        leading_db = amplitude_db(knock.depth, _OVER_BASELINE[0] * reading.others)
        singled_out_db = max(min(singled_out_db, somewhat), min(clearly, leading_db))
    return min(
        amplitude_db(knock.significance, 1),
        amplitude_db(knock.depth, reading.least_depth),
        singled_out_db,
    )


def _family_margin_db(reading: ToothReading, known: Sequence[ToothReading]) -> float:
    family = reading.family
    if family is None or family.over_noise < _FAMILY_OVER_NOISE:
        return ABSENT
    before = max((one.family.depth for one in known if one.family), default=0.0)
    return min(
        amplitude_db(family.depth, max(_LEAST_FAMILY_DEPTH, 2 * before)),
        decibels(family.over_others, _FAMILY_OVER_OTHERS),
        family.calm_db,
    )


def _describe_knock(file: str, reading: ToothReading, known: Sequence[ToothReading]) -> Evidence:
    knock = reading.knock
    low_hz, high_hz = knock.band_hz
    seen = "synchronous average" if knock.averaged else "envelope"
    others = f"Other gears reach {reading.others:.0%}" if reading.others else "No other gear knocks"
    text = (
        f"With the mesh tones removed, the {seen} of {low_hz:.0f} to {high_hz:.0f} Hz shows one "
        f"short impact every {1000 / reading.hz:.1f} ms ({reading.hz:.2f} Hz), as one tooth of "
        f"this gear would make, at {knock.depth:.0%} modulation. {others}."
    )
    if known:
        before = max(one.knock.real_depth for one in known)
        text += f" The baseline has {f'{before:.0%}' if before else 'no such impact'}."
    return Evidence(file, text, (reading.hz,), knock.curve)


def _describe_family(heard: OrderSpectrum, rate_hz: float, family: Family) -> Evidence:
    centre_hz = family.centre_hz
    marks = tuple((centre_hz + n * rate_hz, f"{n:+d}" if n else "mesh") for n in range(-10, 11))
    return Evidence(
        heard.file,
        f"The tone of meshes.{family.mesh} at {centre_hz:.1f} Hz has a wide, flat family of "
        f"sidebands {rate_hz:.2f} Hz apart, as a fault on one tooth of this gear makes. They "
        f"amount to {family.depth:.0%} modulation and stand "
        f"{decibels(family.over_others):.0f} dB over those of any other gear.",
        (centre_hz, rate_hz),
        heard.spectrum_curve(centre_hz - 11 * rate_hz, centre_hz + 11 * rate_hz, marks),
    )
