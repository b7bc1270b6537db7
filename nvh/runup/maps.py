"""Spectra through a run, gathered by speed so that their size does not grow with its length."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvh.dsp.arrays import TINY, Floats
from nvh.dsp.spectrum import LOBE_BINS, noise_floor
from nvh.runup.frames import Frames
from nvh.runup.history import STEP_S, Progress, SpeedHistory, stretches
from nvh.runup.lasting import SteadyTone

SPEED_ROWS = 150
COLUMNS = 700
_HOP_S = 0.06
# Enough turns to part a mesh from its sidebands, but short enough to show a resonance's peak.
_TURNS_IN_FRAME = 6
_FRAME_S = (0.2, 0.45)
_WATERFALL_FRAME_S = 0.2
_MOST_FRAMES = 6000
# A line's width allows for this error in the speed.
_SPEED_ERROR = 5e-4
_OVER_NOISE = 3.0
# A steady tone this weak beside an order changes its level by under 0.5 dB, whatever its phase.
_HARMLESS = 0.003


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
    orders: Floats,
    steady: Sequence[SteadyTone],
    progress: Progress,
) -> Gathered | None:
    """None if no whole frame lies within a lock."""
    places = _places(history)
    if not places:
        return None
    rpm = np.array([history.input_rpm[at] for at, _ in places])
    rows = np.unique(
        ((rpm - rpm.min()) / max(np.ptp(rpm), 0.1 * rpm.max()) * (SPEED_ROWS - 1)).round(),
        return_inverse=True,
    )[1]
    top_order = min(1.15 * orders.max() + 4, frames.top_hz / (np.quantile(rpm, 0.25) / 60))
    hz, map_orders = (np.linspace(0, top, COLUMNS + 1) for top in (frames.top_hz, top_order))
    without_hum = Frames(frames.signal, top_hz=frames.top_hz, without_hz=[t.hz for t in steady])
    maps = np.zeros((3, rows.max() + 1, COLUMNS))
    cuts = np.zeros((3, rows.max() + 1, len(orders)))
    for done, ((at, one), row) in enumerate(zip(places, rows, strict=True)):
        at_s, input_hz = float(history.time_s[at]), float(history.input_rpm[at]) / 60
        frame_s = frame_length_s(input_hz)
        offsets_s = frames.along(at_s, frame_s, history.time_s[one], history.input_rpm[one])
        straight = frames.power(at_s, offsets_s)
        plain = frames.power(at_s, frames.offsets_s(_WATERFALL_FRAME_S))
        maps[0, row] += _strongest(plain, hz * _WATERFALL_FRAME_S)
        hushed = without_hum.power(at_s, frames.offsets_s(_WATERFALL_FRAME_S)) if steady else plain
        maps[1, row] += _strongest(noise_floor(hushed, 1, width=12), hz * _WATERFALL_FRAME_S)
        maps[2, row] += _strongest(straight, map_orders * input_hz * frame_s)
        power, noise, clear = _line_powers(straight, orders * input_hz, frame_s, steady)
        cuts[:, row] += np.stack([power, noise, np.ones(len(orders))]) * clear
        if done % 200 == 0:
            progress(done / len(places))
    counts = np.bincount(rows)
    maps /= counts[:, None]
    heard = cuts[0] > _OVER_NOISE * cuts[1]
    lines = np.where(heard, (cuts[0] - cuts[1]) / np.maximum(cuts[2], 1), np.nan)
    hz, map_orders = ((edges[1:] + edges[:-1]) / 2 for edges in (hz, map_orders))
    speeds_rpm = np.bincount(rows, rpm) / counts
    return Gathered(speeds_rpm, hz, maps[0], maps[1], map_orders, maps[2], lines)


def frame_length_s(input_hz: float) -> float:
    return float(np.clip(_TURNS_IN_FRAME / input_hz, *_FRAME_S))


def _places(history: SpeedHistory) -> list[tuple[int, slice]]:
    """The middle of each frame, and the locked stretch that holds the whole frame."""
    hop = max(round(_HOP_S / STEP_S), math.ceil(history.locked.sum() / _MOST_FRAMES))
    hop = min(hop, round(_FRAME_S[0] / STEP_S))
    return [
        (at, one)
        for one in stretches(history.locked)
        for at in range(one.start, one.stop, hop)
        if min(at - one.start, one.stop - 1 - at) * STEP_S
        >= frame_length_s(history.input_rpm[at] / 60) / 2
    ]


def _strongest(power: Floats, edges: Floats) -> Floats:
    """The power of the strongest tone between each two edges, given in bins; NaN past the last."""
    tones = np.convolve(power, np.ones(3), mode="same") + TINY
    starts = np.rint(edges).astype(int)
    return np.maximum.reduceat(np.append(tones, np.nan), np.minimum(starts, len(tones)))[:-1]


def _line_powers(
    power: Floats, hz: Floats, frame_s: float, steady: Sequence[SteadyTone]
) -> tuple[Floats, Floats, np.ndarray]:
    """The power in each line's band, the noise in it, and whether it can be measured at all."""
    centre = hz * frame_s
    reach = LOBE_BINS + _SPEED_ERROR * centre
    first, last = np.ceil(centre - reach).astype(int), np.floor(centre + reach).astype(int) + 1
    clear = (first >= 2) & (last <= len(power))
    sums = np.pad(np.cumsum([power, noise_floor(power, 1, width=48)], 1, float), ((0, 0), (1, 0)))
    band, noise = sums.take(last, 1, mode="clip") - sums.take(first, 1, mode="clip")
    # What spills over from a louder neighbour is not this line's.
    height, apart = (
        np.interp(centre, np.arange(len(power)), power),
        np.abs(centre[:, None] - centre),
    )
    spills = (apart > 0.5) & (apart < reach[:, None] + 1.5) & (height > 2 * height[:, None])
    clear &= ~spills.any(axis=1)
    for tone in steady:
        near = np.abs(tone.hz * frame_s - centre) < reach + LOBE_BINS - 0.5
        clear &= ~near | (tone.power < _HARMLESS * band)
    return band, noise, clear
