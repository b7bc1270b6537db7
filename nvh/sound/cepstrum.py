"""The cepstrum: one peak, and its rahmonics, for each family of evenly spaced lines."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import fft

from nvh.dsp.spectrum import Spectrum
from nvh.results import Curve

_RAHMONICS = 20
_SLOWEST_PERIODS = 3.3
_SHORTEST_S = 0.002
_UNMARKED_S = 0.25


def cepstrum(spectrum: Spectrum, periods_s: Mapping[str, float]) -> Curve:
    """The real cepstrum over the noise floor, in dB of ripple, with each period's rahmonics marked.

    Taking the floor out removes the sensor's path and the recorder's filter, which are smooth.
    """
    over_floor_db = 10 * np.log10(np.maximum(spectrum.power / spectrum.floor, 1e-3))
    over_floor_db -= over_floor_db.mean()
    over_floor_db[int(spectrum.top_hz / spectrum.bin_hz) :] = 0
    # Finer than the samples, so that a peak's height does not depend on where it falls.
    length = fft.next_fast_len(8 * len(over_floor_db), real=True)
    ripple_db = fft.irfft(over_floor_db, length) * (length / len(over_floor_db))
    step_s = 1 / (length * spectrum.bin_hz)
    longest_s = _SLOWEST_PERIODS * max(periods_s.values()) if periods_s else _UNMARKED_S
    longest_s = min(longest_s, 0.5 / spectrum.bin_hz)
    first = int(_SHORTEST_S / step_s)
    marks = tuple(
        (1000 * number * period_s, name)
        for name, period_s in periods_s.items()
        for number in range(1, _RAHMONICS + 1)
        if _SHORTEST_S < number * period_s < longest_s
    )
    values = ripple_db[first : int(longest_s / step_s)].astype(np.float32)
    return Curve(
        "Quefrency (ms)", "Cepstrum (dB)", 1000 * first * step_s, 1000 * step_s, values, marks
    )
