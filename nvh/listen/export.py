"""Writing a mix as a WAV file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import soundfile

from geartrain.errors import InputError
from geartrain.files import PathLike, drafting
from nvh.dsp.arrays import decibels
from nvh.listen.separation import Separation, weighted_power
from nvh.recordings.run import Channel
from nvh.sound.blocks import blocks

_HEADROOM = 2.0


@dataclass(frozen=True)
class Written:
    """A sample value of 1 in the file stands for `full_scale`, in `unit`. `change_db` is the
    file's measured level against the recording's, and `peak` its largest sample."""

    file: str
    full_scale: float
    unit: str
    change_db: float
    peak: float


def write_wav(path: PathLike, separation: Separation, mixed: Iterable[Channel]) -> Written:
    """Write floating-point samples, on a scale that every mix of this recording shares."""
    signal = separation.run.signal
    full_scale, rate_hz = _full_scale(signal), round(signal.sample_rate_hz)
    energy, peak = 0.0, 0.0
    try:
        # An hour of sound does not fit in memory, so it is written a block at a time.
        with (
            drafting(path) as draft,
            soundfile.SoundFile(draft, "w", rate_hz, 1, "FLOAT", format="WAV") as file,
        ):
            for block in mixed:
                file.write(block.samples / full_scale)
                energy += block.duration_s * weighted_power(block, separation.run.sensor)
                peak = max(peak, float(np.abs(block.samples).max()) / full_scale)
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"cannot be written ({error.error_string})",
            file=path,
            remedy="Check that the disk has room, or choose another place",
        ) from error
    change_db = decibels(energy / signal.duration_s, separation.power)
    return Written(str(path), full_scale, signal.unit, change_db, peak)


def _full_scale(signal: Channel) -> float:
    if signal.unit == "FS":
        return 1.0
    peaks = (np.abs(b.samples).max(initial=0, where=np.isfinite(b.samples)) for b in blocks(signal))
    return float(f"{_HEADROOM * max(peaks):.2g}")
