"""Sharpening a speed track with the phases of the strongest orders."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from nvh.dsp.arrays import TINY, Complexes, Floats
from nvh.dsp.order_tracking import FASTEST_DRIFT_HZ, Track, Transform
from nvh.speed.template import Marker

_CANDIDATES = 24
_FOLLOWED = 8
_LEAST_SIGNAL_TO_NOISE = 3.0
# Past this, a line's phase is limited by the path it came through and not by noise.
_MOST_SIGNAL_TO_NOISE = 300.0
_SLOWEST_CUTOFF_HZ = 0.6
_CALMER_CUTOFFS_HZ = (0.2, 0.8)
_NEGLIGIBLE_LOSS = 0.03


@dataclass(frozen=True, eq=False)
class _Line:
    """The band around one order, shifted down by `shift_hz`, and its noise per bin."""

    marker: Marker
    band: Complexes
    shift_hz: float
    noise: float


def refine_track(transform: Transform, track: Track, markers: Sequence[Marker]) -> Track:
    """Correct the track by the orders' phases. A step is kept only if it sharpens them."""
    chosen = [marker for marker in markers if not marker.sideband][:_CANDIDATES]
    lines = [line for marker in chosen if (line := _cut_band(transform, track, marker))]
    lines, cutoff_hz = _worth_following(transform, track, lines)
    track = track.smoothed(cutoff_hz)
    if not lines:
        return track
    spectra = _derotate(transform, track, lines)
    sharpness = _sharpness(spectra, lines)
    rough = [(12.0, True), (6.0, True), (2 * cutoff_hz, True)]
    for reach_hz, by_increments in rough + 2 * [(2 * cutoff_hz, False)]:
        phasors = _phasors(transform, spectra, lines, reach_hz)[:, : len(track.turns)]
        error = _turn_error(phasors, lines, by_increments=by_increments)
        trial = Track(track.time_s, track.turns + error).smoothed(cutoff_hz)
        if trial.speed_hz.min() <= 0:
            continue
        trial_spectra = _derotate(transform, trial, lines)
        if (trial_sharpness := _sharpness(trial_spectra, lines)) > sharpness:
            track, spectra, sharpness = trial, trial_spectra, trial_sharpness
    # A steadier track that is as sharp has followed less noise.
    for cutoff_hz in _CALMER_CUTOFFS_HZ:
        calmer = track.smoothed(cutoff_hz)
        loss = sharpness - _sharpness(_derotate(transform, calmer, lines), lines)
        if loss < _NEGLIGIBLE_LOSS * len(lines):
            return calmer
    return track


def _cut_band(transform: Transform, track: Track, marker: Marker) -> _Line | None:
    knots = transform.padded_knots
    swing_hz = marker.order * float(np.abs(track.speed_hz - track.mean_hz).max())
    width = knots * 2 ** math.ceil(math.log2(1 + 2 * swing_hz * transform.padded_s / knots))
    centre = round(marker.order * track.mean_hz * transform.padded_s)
    if centre < 8 or centre + width // 2 >= len(transform.bins):
        return None
    first = max(centre - width // 2, 1)
    present = transform.bins[first : centre + width - width // 2]
    bins = np.zeros(width, np.complex64)
    bins[width - len(present) :] = present
    power = np.sort(np.abs(present[:: max(width // 1024, 1)]) ** 2)
    noise = float(power[round(0.3 * (len(power) - 1))]) / -math.log(0.7)
    band = fft.ifft(fft.ifftshift(bins))
    return _Line(marker, band, centre / transform.padded_s, noise + TINY)


def _derotate(transform: Transform, track: Track, lines: Sequence[_Line]) -> Complexes:
    """Each line's spectrum around zero, with the track's own rotation taken out."""
    knots = transform.padded_knots
    kept = np.round(fft.fftfreq(knots) * knots).astype(int)
    clocks: dict[int, tuple[Floats, Floats]] = {}
    spectra = []
    for line in lines:
        count = len(line.band)
        if count not in clocks:
            time_s = np.arange(count) * (transform.padded_s / count)
            time_s = time_s[time_s <= track.time_s[-1]]
            turns = track.turns[: len(time_s)] if count == knots else track.turns_at(time_s)
            clocks[count] = time_s, turns
        time_s, turns = clocks[count]
        cycles = line.shift_hz * time_s - line.marker.order * turns
        angle = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
        still = np.zeros(count, np.complex64)
        still.real[: len(angle)], still.imag[: len(angle)] = np.cos(angle), np.sin(angle)
        still *= line.band
        spectra.append(fft.fft(still, overwrite_x=True)[kept])
    return np.array(spectra)


def _phasors(
    transform: Transform, spectra: Complexes, lines: Sequence[_Line], reach_hz: float
) -> Complexes:
    """Each line through time, low-passed and scaled so that its noise has unit power."""
    hz = fft.fftfreq(spectra.shape[1], transform.padded_s / spectra.shape[1])
    response = np.exp(-0.5 * (hz / reach_hz * 1.5) ** 2)
    noise = np.array([line.noise for line in lines]) * np.sum(response**2)
    return fft.ifft(spectra * response, norm="forward") / np.sqrt(noise)[:, None]


def _worth_following(
    transform: Transform, track: Track, lines: list[_Line]
) -> tuple[list[_Line], float]:
    """The lines that fix the angle best, and a cutoff below all their sidebands."""
    if not lines:
        return [], _SLOWEST_CUTOFF_HZ
    phasors = _phasors(transform, _derotate(transform, track, lines), lines, 4.0)
    ratios = np.median(np.abs(phasors[:, : len(track.turns)]) ** 2, axis=1)
    orders = np.array([line.marker.order for line in lines])
    worth = np.minimum(ratios, _MOST_SIGNAL_TO_NOISE) * orders**2
    worth[ratios < _LEAST_SIGNAL_TO_NOISE] = 0
    best = [i for i in np.argsort(-worth)[:_FOLLOWED] if worth[i] > 0.01 * worth.max()]
    if not best:
        return [], _SLOWEST_CUTOFF_HZ
    leading = [lines[i].marker.spacing for i in best if worth[i] > 0.2 * worth.max()]
    cutoff_hz = np.clip(0.4 * min(leading) * track.mean_hz, _SLOWEST_CUTOFF_HZ, FASTEST_DRIFT_HZ)
    return [lines[i] for i in best], float(cutoff_hz)


def _turn_error(phasors: Complexes, lines: Sequence[_Line], *, by_increments: bool) -> Floats:
    """Turns that the track lacks. Increments cope with any error; plain phases do not wander."""
    orders = np.array([line.marker.order for line in lines])[:, None]
    typical = np.median(np.abs(phasors) ** 2, axis=1, keepdims=True)
    trust = np.minimum(1, _MOST_SIGNAL_TO_NOISE / typical)
    if by_increments:
        turned = phasors[:, 1:] * phasors[:, :-1].conj()
    else:
        turned = phasors * phasors.mean(axis=1, keepdims=True).conj()
    weights = trust * np.abs(turned) * orders**2
    error = (weights * np.angle(turned) / orders).sum(axis=0) / (weights.sum(axis=0) + TINY)
    error /= 2 * np.pi
    return np.concatenate([[0.0], np.cumsum(error)]) if by_increments else error


def _sharpness(spectra: Complexes, lines: Sequence[_Line]) -> float:
    """How far the lines' power gathers at zero, allowing for a mean speed a bin off."""
    gathered = (np.abs(spectra[:, [-1, 0, 1]]) ** 2).sum(axis=1)
    return float(np.log1p(gathered / [10 * line.noise for line in lines]).sum())
