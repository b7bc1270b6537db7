"""Every defect measurement of one recording, small enough to keep for a whole campaign."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nvh.defects.bearings import (
    BearingReadings,
    bearing_sightings,
    read_bearings,
    with_leading_rhythm,
)
from nvh.defects.eccentricity import Modulations, eccentricity_sightings, read_modulations
from nvh.defects.envelope import Envelopes, envelope_spectra
from nvh.defects.levels import level_sightings
from nvh.defects.residual import (
    harmonic_trains,
    whitened_pieces,
    without_fixed_tones,
    without_tones,
)
from nvh.defects.rhythms import HARMONICS, find_rhythms
from nvh.defects.severity import least_depth
from nvh.defects.sidebands import MeshSidebands
from nvh.defects.sighting import Sighting
from nvh.defects.teeth import ToothReadings, read_teeth, strike_rates_hz, tooth_sightings
from nvh.expected import bearing_strikes_hz, turning_rates_hz
from nvh.order_spectrum import OrderSpectrum
from nvh.speed.view import AngleView

# Slip blurs a bearing's lines, so longer pieces gain nothing; averaging several does.
_PIECE_S = 6.0
_STRIKES_IN_PIECE = 24
_LONGEST_PIECE_S = 60.0
# An inverter makes trains of tones too, so a rhythm that needs them must be deeper.
_MORE_FROM_TONES = 2.0


@dataclass(frozen=True, eq=False)
class Readings:
    heard: OrderSpectrum
    bearings: BearingReadings
    teeth: ToothReadings
    modulations: Modulations


def take_readings(heard: OrderSpectrum, view: AngleView, sample_rate_hz: float) -> Readings:
    bearings_hz = bearing_strikes_hz(heard.gearbox, heard.motion, heard.input_hz)
    teeth_hz = list(strike_rates_hz(heard).values())
    if not (bearings_hz or teeth_hz):
        return Readings(heard, {}, {}, {})
    piece_s = min(max(_PIECE_S, _STRIKES_IN_PIECE / min(bearings_hz + teeth_hz)), _LONGEST_PIECE_S)
    pieces = whitened_pieces(view, sample_rate_hz, piece_s=piece_s)
    rates_hz = turning_rates_hz(heard.gearbox, heard.motion, heard.input_hz)
    top_hz = max([1.7 * HARMONICS * hz for hz in bearings_hz] + [14 * hz for hz in teeth_hz])
    envelopes = envelope_spectra(pieces.scaled(without_tones(view), view.spectrum), top_hz=top_hz)
    least = least_depth(envelopes, rates_hz)
    bearings = _read_bearings(heard, envelopes, rates_hz, least) if bearings_hz else {}
    if bearings_hz and (trains := harmonic_trains(view, heard.expected, rates_hz)):
        with_trains = pieces.scaled(without_tones(view, keeping=trains), view.spectrum)
        second = envelope_spectra(with_trains, top_hz=top_hz)
        more = _read_bearings(heard, second, rates_hz, _MORE_FROM_TONES * least)
        bearings = with_leading_rhythm(bearings, more)
    meshes = {
        name: MeshSidebands(heard, name)
        for name, mesh in heard.motion.meshes.items()
        if mesh.loaded and mesh.order
    }
    with_gear_tones = pieces.scaled(without_fixed_tones(view), view.spectrum)
    teeth = read_teeth(heard, with_gear_tones, envelopes, meshes, least_depth=least)
    return Readings(heard, bearings, teeth, read_modulations(meshes))


def _read_bearings(
    heard: OrderSpectrum, envelopes: Envelopes, rates_hz: Sequence[float], least: float
) -> BearingReadings:
    mesh_hz = [mesh.order * heard.input_hz for mesh in heard.motion.meshes.values() if mesh.order]
    rhythms = find_rhythms(envelopes, rates_hz=rates_hz, mesh_hz=mesh_hz)
    return read_bearings(heard, envelopes, rhythms, least_depth=least)


def campaign_sightings(baselines: Mapping[Readings, Sequence[Readings]]) -> list[list[Sighting]]:
    """What each recording, given with its baselines, says about every fault that it could show."""
    levels = level_sightings(
        [(run.heard, [one.heard for one in known]) for run, known in baselines.items()]
    )
    return [
        [
            *bearing_sightings(run.heard.file, run.bearings, [one.bearings for one in known]),
            *tooth_sightings(run.heard, run.teeth, [one.teeth for one in known]),
            *eccentricity_sightings(
                run.heard, run.modulations, [(one.heard, one.modulations) for one in known]
            ),
            *by_level,
        ]
        for (run, known), by_level in zip(baselines.items(), levels, strict=True)
    ]
