"""A first speed track from the sound: the best path of all orders through a spectrogram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from nvh.dsp.arrays import Floats
from nvh.dsp.fixed_tones import MAINS_HARMONICS, MAINS_HZ, MAINS_TOLERANCE
from nvh.dsp.order_comb import CATMULL_ROM, LOWEST_BIN, order_comb
from nvh.dsp.spectrum import frame_powers, frame_starts, noise_floor
from nvh.dsp.viterbi import Move, viterbi
from nvh.speed.fit import HUM_TRUST
from nvh.speed.template import Marker, typical_order

# The mean speed may be 5 % off, and drift goes on from there.
SEARCH = 0.075
_CYCLES_IN_FRAME = 250
_FRAME_S = (0.25, 2.0)
_STEP = 2.5e-4
_FASTEST_CHANGE_PER_S = 0.04
# Costs of a change of speed between frames, per per cent and per per cent squared.
_COST = (3.0, 8.0)
_COST_OF_5_PERCENT_OFF_NOMINAL = 0.15


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`salience` is about the natural logarithm of each bin over the noise; 0 in noise."""

    time_s: Floats
    bin_hz: float
    salience: Floats


def spectrogram(
    samples: Floats, sample_rate_hz: float, markers: Sequence[Marker], nominal_hz: float
) -> Spectrogram:
    """Frames long enough to place the main orders, and too short for drift to blur them."""
    typical_hz = nominal_hz * typical_order(markers)
    frame_s = float(np.clip(_CYCLES_IN_FRAME / typical_hz, *_FRAME_S))
    length = min(round(frame_s * sample_rate_hz), len(samples) // 2)
    length = fft.prev_fast_len(length, real=True)
    bin_hz = sample_rate_hz / length
    bins = math.ceil(2 * max(m.order for m in markers) * nominal_hz / bin_hz) + 64
    power = np.concatenate(list(frame_powers(samples, length, bins=bins)))
    mean = power.mean(axis=0)
    # Typical frames, not the mean, set the floor: a drifting tone lifts the mean over a wide band.
    typical = np.median(power[:: max(len(power) // 32, 1)], axis=0) / math.log(2)
    floor = np.maximum(noise_floor(typical, len(power), width=48), 1e-9 * mean.max())
    salience = np.log(np.maximum(power / (2 * floor), 1))
    _distrust_hum(salience, bin_hz)
    time_s = (frame_starts(len(samples), length) + length / 2) / sample_rate_hz
    return Spectrogram(time_s, bin_hz, salience)


def follow_ridge(
    picture: Spectrogram, markers: Sequence[Marker], nominal_hz: float, *, search: float = SEARCH
) -> Floats:
    """The input speed in Hz in each frame, within the share `search` of the nominal speed."""
    offsets = np.arange(-search, search + _STEP / 2, _STEP)
    speeds_hz = nominal_hz * (1 + offsets)
    orders, weights = np.reshape([(marker.order, marker.weight) for marker in markers], (-1, 2)).T
    bins_per_order, bins = speeds_hz / picture.bin_hz, picture.salience.shape[1]
    # An order that left the spectrum within the search would favour the speeds that keep it.
    seen = (orders * bins_per_order[0] > LOWEST_BIN) & (orders * bins_per_order[-1] < bins - 2)
    comb = order_comb(orders[seen], weights[seen], bins_per_order, bins, CATMULL_ROM)
    scores = (comb @ np.ascontiguousarray(picture.salience.T)).T.copy()
    scores -= (_COST_OF_5_PERCENT_OFF_NOMINAL * (offsets / 0.05) ** 2).astype(np.float32)
    hop_s = float(picture.time_s[1] - picture.time_s[0])
    reach = math.ceil(min(_FASTEST_CHANGE_PER_S * hop_s, 0.01) / _STEP)
    change_percent = 100 * _STEP * np.abs(np.arange(-reach, reach + 1, dtype=np.float32))
    drift = Move(0, _COST[0] * change_percent + _COST[1] * change_percent**2)
    path, _ = viterbi([{0: row} for row in scores], [drift])
    return speeds_hz[path]


def loudest_as_markers(picture: Spectrogram, nominal_hz: float, *, count: int = 8) -> list[Marker]:
    """Markers from the middle frame's own peaks, to follow a machine that fits no description."""
    middle = picture.salience[len(picture.salience) // 2]
    peaks, found = signal.find_peaks(middle, height=2.0)
    return [
        Marker(order := peak * picture.bin_hz / nominal_hz, 1.0, order / 50, "unknown")
        for peak in peaks[np.argsort(-found["peak_heights"])[:count]].tolist()
    ]


def _distrust_hum(salience: Floats, bin_hz: float) -> None:
    """Scale down what never leaves a mains harmonic, so that it wins only unopposed."""
    stationary = np.quantile(salience[:: max(len(salience) // 32, 1)], 0.2, axis=0)
    for hz in np.outer(MAINS_HZ, np.arange(1, MAINS_HARMONICS + 1)).ravel():
        reach = 2 + round(MAINS_TOLERANCE * hz / bin_hz)
        lobe = slice(max(round(hz / bin_hz) - reach, 0), round(hz / bin_hz) + reach + 1)
        if len(stationary[lobe]) > reach and abs(stationary[lobe].argmax() - reach) <= reach - 2:
            salience[:, lobe] -= (1 - HUM_TRUST) * np.minimum(salience[:, lobe], stationary[lobe])
