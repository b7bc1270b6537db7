"""Signals as sound files that every browser plays."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
import soundfile

from nvh.dsp.arrays import Floats
from nvh.listen.mixing import mix_blocks
from nvh.listen.separation import Separation
from nvh.recordings import Channel
from nvh.recordings.units import level_reference

LONGEST_S = 30
_PLAYABLE_HZ = (8000, 48000)
_PEAK = 0.7


def playable_wav(signal: Channel) -> bytes:
    """The signal's start as 16-bit WAV, at its true pitch and a fixed peak level."""
    return playable_wavs([signal])[0]


def playable_wavs(signals: Sequence[Channel]) -> list[bytes]:
    """The same for signals of one quantity, which keep their levels relative to each other."""
    sounds = [_playable(signal) for signal in signals]
    peak = max(abs(sound).max() for sound, _ in sounds) or 1.0
    files = [io.BytesIO() for _ in sounds]
    for file, (sound, rate_hz) in zip(files, sounds, strict=True):
        soundfile.write(file, sound * _PEAK / peak, rate_hz, format="WAV")
    return [file.getvalue() for file in files]


def audition(separation: Separation, gains_db: Mapping[str, float]) -> list[bytes]:
    """The start of the recording, of the named parts alone, and of the mix with their gains."""
    alone = next(mix_blocks(separation, dict.fromkeys(gains_db, 0.0), keep_rest=False))
    return playable_wavs([separation.run.signal, alone, next(mix_blocks(separation, gains_db))])


def _playable(signal: Channel) -> tuple[Floats, int]:
    start = signal.between(0, max(LONGEST_S, 1 / signal.sample_rate_hz)).samples
    sound = np.where(np.isfinite(start), start, 0.0) / level_reference(signal.unit)[0]
    sound -= sound.mean()
    rate_hz = round(np.clip(signal.sample_rate_hz, *_PLAYABLE_HZ))
    ratio = Fraction(rate_hz / signal.sample_rate_hz).limit_denominator(1000)
    if ratio != 1:
        from scipy.signal import resample_poly

        sound = resample_poly(sound, ratio.numerator, ratio.denominator)
    return sound, rate_hz
