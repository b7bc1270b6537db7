"""Tones that stay put through a whole recording: hum, fans and other machines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from nvh.dsp.arrays import TINY
from nvh.dsp.fixed_tones import MAINS_HZ, MAINS_TOLERANCE
from nvh.dsp.indexing import spread
from nvh.dsp.order_frames import finite_samples
from nvh.dsp.spectrum import frame_powers, noise_floor
from nvh.recordings.run import Channel

_FRAMES = 100
# A tone is stationary if it is there in all but this share of the frames.
_ABSENT = 0.1
_PROMINENCE = 12.0
_MOST = 200
_HIGHEST_MAINS_HARMONIC = 40
# Any high tone may lie near some harmonic. Hum also has one up to this, a rectifier's ripple.
_LOW_MAINS_HARMONIC = 6


@dataclass(frozen=True)
class StationaryTone:
    """`power` is its mean square. `mains` says that it is a harmonic of 50 or 60 Hz hum."""

    hz: float
    power: float
    mains: bool


def stationary_tones(channel: Channel) -> list[StationaryTone]:
    """The strongest first."""
    frame_s = min(float(np.clip(channel.duration_s / 10, 0.5, 1.0)), channel.duration_s / 2)
    length = fft.prev_fast_len(int(frame_s * channel.sample_rate_hz) - 1, real=True)
    starts_s = spread(np.arange(0, channel.duration_s - frame_s, frame_s / 2), _FRAMES)
    powers = np.concatenate(
        [
            next(frame_powers(finite_samples(channel, at, at + frame_s)[:length], length))
            for at in starts_s.tolist()
        ]
    )
    least = np.quantile(powers, _ABSENT, axis=0) + TINY
    floor = np.maximum(noise_floor(least, 1, width=32), 1e-9 * least.max())
    peaks = signal.find_peaks(least, height=_PROMINENCE * floor)[0]
    found = []
    for peak in peaks[np.argsort(-least[peaks])[:_MOST]].tolist():
        lobe = least[peak - 1 : peak + 2]
        left, middle, right = np.sqrt(lobe).tolist()
        between = 2 * (right - left) / (left + 2 * middle + right)
        hz = (peak + between) * channel.sample_rate_hz / length
        found.append((hz, float(lobe.sum())))
    humming = [
        mains
        for mains in MAINS_HZ
        if any(
            on_mains(hz, [mains]) and round(hz / mains) <= _LOW_MAINS_HARMONIC for hz, _ in found
        )
    ]
    return [StationaryTone(hz, power, on_mains(hz, humming)) for hz, power in found]


def on_mains(hz: float, mains_hz: Sequence[float] = MAINS_HZ) -> bool:
    """Whether a harmonic of any of these mains frequencies lies here."""
    return any(
        1 <= round(hz / mains) <= _HIGHEST_MAINS_HARMONIC
        and abs(hz - mains * round(hz / mains)) < 0.2 + MAINS_TOLERANCE * hz
        for mains in mains_hz
    )
