"""The speed of the shaft that carries a tacho or a speed sensor."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline

from geartrain.errors import InputError
from nvh.dsp.arrays import Floats
from nvh.dsp.order_tracking import Track, track_from_pulses
from nvh.recordings.run import Channel
from nvh.speed.history import STEP_S
from nvh.tacho import TachoPulses, read_tacho

_BLOCK_S = 60.0
_OVERLAP_S = 10.0
_GLANCE_S = 0.1
_FEWEST_PULSES = 4
# Over a longer gap the machine may have stopped, so no pulses are made up for it.
_LONGEST_REPAIR_S = 0.3
_ALWAYS_REPAIRED = 4
_FAST_CHANGE = 1.2
# Under this share of its highest speed, a speed sensor reads its own offset and noise.
_STANDSTILL = 0.01


def speed_from_channel(speed: Channel, time_s: Floats) -> Floats:
    """Turns a second, from a channel in rpm. Reverse counts as forward."""
    rpm = np.full(len(time_s), np.nan)
    rate_hz, at_once = speed.sample_rate_hz, round(_BLOCK_S / STEP_S)
    for first in range(0, len(time_s), at_once):
        wanted_s = time_s[first : first + at_once]
        start = max(math.floor((wanted_s[0] - STEP_S) * rate_hz), 0)
        samples = speed.between(start / rate_hz, wanted_s[-1] + STEP_S + 2 / rate_hz).samples
        width = max(int(STEP_S * rate_hz), 1)
        if len(samples) >= width:
            means = samples[: len(samples) // width * width].reshape(-1, width).mean(axis=1)
            at_s = (start + width * np.arange(len(means)) + (width - 1) / 2) / rate_hz
            rpm[first : first + at_once] = np.abs(np.interp(wanted_s, at_s, means))
    rpm[~np.isfinite(rpm) | (time_s > speed.duration_s)] = np.nan
    if np.isfinite(rpm).any():
        rpm[rpm <= _STANDSTILL * np.nanquantile(rpm, 0.99)] = np.nan
    return rpm / 60


def speed_from_tacho(
    tacho: Channel, pulses_per_rev: float, time_s: Floats
) -> tuple[Floats, int, int]:
    """Turns a second, and how many pulses were doubled and how many missing."""
    speed_hz = np.full(len(time_s), np.nan)
    doubled, missing, errors = 0.0, 0, []
    edges_s = np.linspace(0, tacho.duration_s, math.ceil(tacho.duration_s / _BLOCK_S) + 1)
    for start_s, stop_s in pairwise(edges_s.tolist()):
        first_s = max(start_s - _OVERLAP_S, 0)
        lead_s, block = _while_pulsing(tacho.between(first_s, stop_s + _OVERLAP_S))
        try:
            pulses = read_tacho(block)
        except InputError as error:
            errors.append(error)
            continue
        at_s = pulses.times_s + first_s + lead_s
        own = (at_s >= start_s) & (at_s < stop_s)
        doubled += pulses.doubled * own.mean()
        for train in _trains(pulses):
            seen_s, index = at_s[train], pulses.index[train]
            missing += int((np.diff(index) - 1)[own[train][1:]].sum())
            knots = np.arange(*np.searchsorted(time_s, _reach_s(seen_s, tacho.duration_s)))
            if len(knots) >= 10:
                track = _track(time_s[knots], seen_s, index / pulses_per_rev)
                kept = (track.time_s >= start_s) & (track.time_s <= stop_s)
                speed_hz[knots[kept]] = np.gradient(track.turns, STEP_S, edge_order=2)[kept]
    if len(errors) == len(edges_s) - 1:
        raise errors[0]
    speed_hz[speed_hz <= 0] = np.nan
    return speed_hz, round(doubled), missing


def _track(knots_s: Floats, seen_s: Floats, turns: Floats) -> Track:
    """Straight lines between sparse pulses would make steps of a ramp, so a curve fills in."""
    at_s = np.union1d(seen_s, knots_s[(knots_s > seen_s[0]) & (knots_s < seen_s[-1])])
    mean_hz = (turns[-1] - turns[0]) / (seen_s[-1] - seen_s[0])
    return track_from_pulses(knots_s, at_s, CubicSpline(seen_s, turns)(at_s), tacho_turn_hz=mean_hz)


def _reach_s(seen_s: Floats, duration_s: float) -> tuple[float, float]:
    """From the first pulse to the last, or to an end of the recording that cut the train short."""
    from_start = seen_s[0] < seen_s[2] - seen_s[0]
    to_end = duration_s - seen_s[-1] < seen_s[-1] - seen_s[-3]
    return 0.0 if from_start else seen_s[0], duration_s + STEP_S if to_end else seen_s[-1]


def _while_pulsing(block: Channel) -> tuple[float, Channel]:
    """The block without the standstills at its ends, which would set the trigger on noise."""
    width = max(round(_GLANCE_S * block.sample_rate_hz), 2)
    starts = np.arange(0, len(block.samples), width)
    swing = np.fmax.reduceat(block.samples, starts) - np.fmin.reduceat(block.samples, starts)
    swing = np.nan_to_num(swing, posinf=0.0)
    busy = starts[swing >= 0.1 * np.sort(swing)[-min(_FEWEST_PULSES, len(swing))]]
    start_s = max(busy[0] - width, 0) / block.sample_rate_hz
    return start_s, block.between(start_s, (busy[-1] + 2 * width) / block.sample_rate_hz)


def _trains(pulses: TachoPulses) -> Iterator[slice]:
    """The pulses, split wherever a gap is not a few missing ones at the speed on both sides."""
    intervals, steps = np.diff(pulses.times_s), np.diff(pulses.index)
    shortest = sliding_window_view(np.pad(intervals, 3, mode="reflect"), 3).min(axis=1)
    misfit = np.log(intervals / steps / np.stack([shortest[:-4], shortest[4:]]))
    steady = (np.abs(misfit.mean(axis=0)) < 0.15) & (np.abs(misfit).max(axis=0) < 0.3)
    short = (steps <= _ALWAYS_REPAIRED) | (intervals < _LONGEST_REPAIR_S)
    breaks = np.flatnonzero((steps > 1) & ~(steady & short)) + 1
    for first, last in pairwise([0, *breaks.tolist(), len(pulses.index)]):
        # Near a standstill the speed changes too much from pulse to pulse to be known between.
        while first + 2 < last and _slower(intervals[first : min(first + 3, last - 1)]):
            first += 1
        while first + 2 < last and _slower(intervals[max(last - 4, first) : last - 1][::-1]):
            last -= 1
        if last - first >= _FEWEST_PULSES:
            yield slice(first, last)


def _slower(intervals: Floats) -> bool:
    """Whether the first interval is much the longest, and not by uneven marks alone."""
    return bool(intervals[0] > _FAST_CHANGE * intervals[1] and intervals[1] >= intervals[-1])
