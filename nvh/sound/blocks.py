"""A recording of any length, a block at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from nvh.dsp.arrays import TINY
from nvh.dsp.spectrum import Spectrum, noise_floor, power_spectrum
from nvh.recordings.run import Channel

BLOCK_S = 30.0


def block_spans(duration_s: float, block_s: float = BLOCK_S) -> list[tuple[float, float]]:
    """Equal stretches that cover the duration, each from one to two times `block_s` long."""
    edges = np.linspace(0, duration_s, max(int(duration_s / block_s), 1) + 1).tolist()
    return list(pairwise(edges))


def blocks(channel: Channel) -> Iterator[Channel]:
    """Every sample once, in order."""
    return (channel.between(*span) for span in block_spans(channel.duration_s))


def mean_spectrum(channel: Channel, *, segment_s: float) -> Spectrum:
    """Welch's average over the whole channel, without its offset."""
    spectra = (
        power_spectrum(
            np.subtract(block.samples, block.samples.mean(dtype=float), dtype=np.float32),
            block.sample_rate_hz,
            segment_s=segment_s,
        )
        for block in blocks(channel)
    )
    first = next(spectra)
    total, averages, count = first.power.copy(), first.averages, 1
    for spectrum in spectra:
        total += spectrum.power
        averages += spectrum.averages
        count += 1
    if count == 1:
        return first
    power = total / count
    floor = np.maximum(noise_floor(power, averages), 1e-11 * power.max() + TINY)
    return Spectrum(power, floor, first.bin_hz, averages)
