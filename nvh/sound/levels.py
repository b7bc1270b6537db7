"""Overall levels, averaged over the whole recording."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from nvh.dsp.arrays import decibels
from nvh.dsp.weighting import weighting_filter
from nvh.recordings.run import Channel
from nvh.recordings.units import level_reference
from nvh.sound.blocks import blocks


@dataclass(frozen=True)
class Levels:
    """`rms` and `peak` are in the channel's unit. `a_db` and `c_db` are None for vibration."""

    z_db: float
    a_db: float | None
    c_db: float | None
    level_unit: str
    rms: float
    peak: float


def overall_levels(channel: Channel, *, weighted: bool = True) -> Levels:
    """Equivalent continuous levels. Z is the whole recorded band, without the sensor's offset."""
    count, rate_hz = len(channel.samples), channel.sample_rate_hz
    offset = sum(float(block.samples.sum(dtype=float)) for block in blocks(channel)) / count
    filters = [weighting_filter("A", rate_hz), weighting_filter("C", rate_hz)] if weighted else []
    states = [np.zeros((len(sections), 2)) for sections in filters]
    energy, peak = np.zeros(1 + len(filters)), 0.0
    for block in blocks(channel):
        samples = np.subtract(block.samples, offset, dtype=float)
        energy[0] += samples @ samples
        peak = max(peak, float(np.abs(samples).max()))
        for index, sections in enumerate(filters):
            heard, states[index] = signal.sosfilt(sections, samples, zi=states[index])
            energy[1 + index] += heard @ heard
    reference, label = level_reference(channel.unit)
    z_db, *others = (decibels(one / count, reference**2) for one in energy.tolist())
    a_db, c_db = others or (None, None)
    return Levels(z_db, a_db, c_db, label, math.sqrt(energy[0] / count), peak)
