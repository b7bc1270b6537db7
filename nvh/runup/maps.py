"""Spectra through a run, gathered by speed so that their size does not grow with its length."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nvh.dsp.arrays import TINY, Flags, Floats
from nvh.dsp.indexing import band_sums, spread, stretches
from nvh.dsp.order_frames import BLOCK_S, Frames, steady_edges, tracked_edges
from nvh.dsp.spectrum import LOBE_BINS, noise_floor
from nvh.speed.history import STEP_S, Progress, SpeedHistory

SPEED_ROWS = 150
COLUMNS = 700
_HOP_S = 0.06
# Enough turns to part a mesh from its sidebands, but short enough to show a resonance's peak.
_TURNS_IN_FRAME = 6
_FRAME_S = (0.2, 0.45)
# Frames of one length are worked on together.
_FRAME_STEP_S = 0.05
_WATERFALL_FRAME_S = 0.2
_MOST_FRAMES = 6000
# More frames at one speed would not change the waterfall or its noise.
_MOST_PLAIN_IN_ROW = 24
# A line's width allows for this error in the speed.
_SPEED_ERROR = 5e-4
# A loud tone that crosses an order can pull the speed this far off, and so its own expected place.
_PULLED = 0.04
_OVER_NOISE = 3.0
_NOISE_BINS = 48
# Taking off this share of a band lowers its level by under 0.5 dB.
_LITTLE_NOISE = 0.1
# A tone this weak beside an order changes its level by under 0.5 dB, whatever its phase.
_HARMLESS = 0.003


class Masker(NamedTuple):
    """A tone at `fixed_hz + order × speed` that orders cross, and its highest mean square."""

    fixed_hz: float
    order: float
    power: float


@dataclass(frozen=True, eq=False)
class Gathered:
    """Mean squares by speed row. `lines` has a column for each order, NaN where it is masked.

    `by_hz` and `by_order` hold the strongest tone in each column, and `floor` the noise by Hz.
    """

    input_rpm: Floats
    hz: Floats
    by_hz: Floats
    floor: Floats
    orders: Floats
    by_order: Floats
    lines: Floats


def gather(
    frames: Frames,
    history: SpeedHistory,
    places: np.ndarray,
    orders: Floats,
    maskers: Sequence[Masker],
    progress: Progress,
) -> Gathered:
    """From frames centred on these indices of the history."""
    centres_s, rpm = history.time_s[places], history.input_rpm[places]
    rows = np.unique(
        ((rpm - rpm.min()) / max(np.ptp(rpm), 0.1 * rpm.max()) * (SPEED_ROWS - 1)).round(),
        return_inverse=True,
    )[1]
    top_order = min(1.15 * orders.max() + 4, frames.top_hz / (np.quantile(rpm, 0.25) / 60))
    hz, map_orders = (np.linspace(0, top, COLUMNS + 1) for top in (frames.top_hz, top_order))
    steady_hz = [one.fixed_hz for one in maskers if not one.order]
    without_hum = Frames(frames.signal, top_hz=frames.top_hz, without_hz=steady_hz)
    maps = np.zeros((3, rows.max() + 1, COLUMNS))
    cuts = np.zeros((3, rows.max() + 1, len(orders)))
    known = history.time_s[history.locked], history.input_rpm[history.locked]
    is_plain = np.zeros(len(places), bool)
    for row in range(rows.max() + 1):
        is_plain[spread(np.flatnonzero(rows == row), _MOST_PLAIN_IN_ROW)] = True
    lengths_s = frame_length_s(rpm / 60)
    for block in np.split(
        np.arange(len(places)), np.flatnonzero(np.diff(centres_s // BLOCK_S)) + 1
    ):
        if len(own := block[is_plain[block]]):
            edges_s = steady_edges(centres_s[own], _WATERFALL_FRAME_S)
            plain = frames.power(edges_s, _WATERFALL_FRAME_S)
            hushed = without_hum.power(edges_s, _WATERFALL_FRAME_S) if steady_hz else plain
            for target, power in zip(maps, (plain, noise_floor(hushed, 1, width=12)), strict=False):
                _add(target, rows[own], _strongest(power, hz * _WATERFALL_FRAME_S))
        for frame_s in np.unique(lengths_s[block]).tolist():
            own = block[lengths_s[block] == frame_s]
            power = frames.power(tracked_edges(centres_s[own], frame_s, *known), frame_s)
            input_hz = rpm[own, None] / 60
            _add(maps[2], rows[own], _strongest(power, map_orders * input_hz * frame_s))
            band, noise, clear = _line_powers(power, orders * input_hz * frame_s)
            sweep = speed_change(centres_s[own], frame_s, *known)[:, None]
            for masker in maskers:
                clear &= ~_masked(masker, orders * input_hz, input_hz, sweep, frame_s, band, noise)
            for target, values in zip(cuts, (band * clear, noise * clear, clear), strict=True):
                _add(target, rows[own], values)
        progress((block[-1] + 1) / len(places))
    counts = np.bincount(rows)
    maps[:2] /= np.minimum(counts, _MOST_PLAIN_IN_ROW)[:, None]
    maps[2] /= counts[:, None]
    heard = cuts[0] > _OVER_NOISE * cuts[1]
    lines = np.where(heard, (cuts[0] - cuts[1]) / np.maximum(cuts[2], 1), np.nan)
    hz, map_orders = ((edges[1:] + edges[:-1]) / 2 for edges in (hz, map_orders))
    speeds_rpm = np.bincount(rows, rpm) / counts
    return Gathered(speeds_rpm, hz, maps[0], maps[1], map_orders, maps[2], lines)


def frame_length_s(input_hz: Floats | float) -> Floats:
    return np.round(np.clip(_TURNS_IN_FRAME / input_hz, *_FRAME_S) / _FRAME_STEP_S) * _FRAME_STEP_S


def speed_change(centres_s: Floats, frame_s: float, time_s: Floats, speed: Floats) -> Floats:
    """The share by which the speed changes within each frame."""
    speeds = np.interp(centres_s[:, None] + frame_s * np.linspace(-0.5, 0.5, 5), time_s, speed)
    return np.ptp(speeds, axis=1) / speeds[:, 2]


def frame_places(history: SpeedHistory) -> np.ndarray:
    """The middle of each frame, so that the whole frame lies within one lock."""
    hop = max(round(_HOP_S / STEP_S), math.ceil(history.locked.sum() / _MOST_FRAMES))
    hop = min(hop, round(_FRAME_S[0] / STEP_S))
    places = [np.empty(0, int)]
    for one in stretches(history.locked):
        at = np.arange(one.start, one.stop, hop)
        room_s = np.minimum(at - one.start, one.stop - 1 - at) * STEP_S
        places.append(at[room_s >= frame_length_s(history.input_rpm[at] / 60) / 2])
    return np.concatenate(places)


def _add(sums: Floats, rows: np.ndarray, values: np.ndarray) -> None:
    for row, one in zip(rows.tolist(), values, strict=True):
        sums[row] += one


def _strongest(power: Floats, edges: Floats) -> Floats:
    """The power of the strongest tone between each two edges, given in bins; NaN past the last."""
    frames, bins = power.shape
    tones = np.full((frames, bins + 1), np.nan, np.float32)
    np.add(power, np.float32(TINY), out=tones[:, :-1])
    tones[:, 1:-1] += power[:, :-1]
    tones[:, :-2] += power[:, 1:]
    starts = np.minimum(np.rint(edges).astype(int), bins) + (bins + 1) * np.arange(frames)[:, None]
    return np.maximum.reduceat(tones.ravel(), starts.ravel()).reshape(frames, -1)[:, :-1]


def _masked(
    masker: Masker,
    hz: Floats,
    input_hz: Floats,
    sweep: Floats,
    frame_s: float,
    band: Floats,
    noise: Floats,
) -> Flags:
    """Where a tone spoils the level of the orders at `hz`, given their bands' power and noise.

    Resampling to constant angle smears its fixed part, most of it over the middle of the sweep.
    Beyond that lie the Hann window's lobe and its skirts.
    """
    smear = 0.7 * abs(masker.fixed_hz) * sweep * frame_s
    apart_hz = np.abs(masker.fixed_hz + masker.order * input_hz - hz)
    apart_hz -= _PULLED * abs(masker.order) * input_hz
    bins = frame_s * apart_hz - smear / 2 - _reach(hz * frame_s)
    skirt = np.maximum(bins, LOBE_BINS - 0.5)
    leakage = masker.power * np.where(bins < skirt, 1, (np.pi * skirt * (skirt**2 - 1)) ** -2 / 2)
    # A wide smear also passes for noise, and would be taken off the order.
    lifts_noise = (smear > _NOISE_BINS / 4) & (bins < _NOISE_BINS / 2) & (masker.power > band)
    return (leakage > _HARMLESS * band) | (lifts_noise & (noise > _LITTLE_NOISE * band))


def _reach(centre: Floats) -> Floats:
    """Half the width of an order's band, in bins."""
    return LOBE_BINS + _SPEED_ERROR * centre


def _line_powers(power: Floats, centre: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """The power in the band about each centre, the noise in it, and whether it can be measured."""
    reach, frame = _reach(centre), np.arange(len(power))[:, None]
    first, last = np.ceil(centre - reach).astype(int), np.floor(centre + reach).astype(int) + 1
    clear = (first >= 2) & (last <= power.shape[1])
    band, noise = (
        band_sums(one, first, last) for one in (power, noise_floor(power, 1, width=_NOISE_BINS))
    )
    # What spills over from a louder neighbour is not this line's.
    below = np.minimum(centre.astype(int), power.shape[1] - 2)
    lower, upper = power[frame, below], power[frame, below + 1]
    height = lower + (upper - lower) * np.minimum(centre - below, 1)
    apart = np.abs(centre[:, :, None] - centre[:, None])
    louder = height[:, None] > 2 * height[:, :, None]
    clear &= ~((apart > 0.5) & (apart < reach[:, :, None] + 1.5) & louder).any(axis=2)
    return band, noise, clear
