"""Frequency weighting of sound after IEC 61672-1:2013, as curves and as filters."""

from __future__ import annotations

from typing import Literal, TypeVar

import numpy as np

from nvh.dsp.arrays import Floats

Weighting = Literal["A", "C"]
Hz = TypeVar("Hz", float, Floats)

# Annex E: each weighting is a chain of first-order high-passes, and two low-passes.
_HIGH_PASSES_HZ = {"A": (20.598997, 20.598997, 107.65265, 737.86223), "C": (20.598997, 20.598997)}
_LOW_PASS_HZ = 12194.217
_CORRECTION_REACH = 12


def a_weighting(hz: Hz) -> Hz:
    """The A weighting as a factor on power; 1 at 1 kHz."""
    return _response(hz, "A") / _response(1000.0, "A")


def c_weighting(hz: Hz) -> Hz:
    """The C weighting as a factor on power; 1 at 1 kHz."""
    return _response(hz, "C") / _response(1000.0, "C")


def weighting_filter(weighting: Weighting, sample_rate_hz: float) -> Floats:
    """Second-order sections for `scipy.signal.sosfilt` that follow the curve up to Nyquist.

    The bilinear transform alone sags towards Nyquist, and misses class 1 at low rates. Here it
    makes only the high-passes. The low-passes are matched poles, and a short symmetric filter is
    fitted to what is left of the curve.
    """
    from scipy import signal

    poles = -2 * np.pi * np.array(_HIGH_PASSES_HZ[weighting])
    high_pass = signal.zpk2sos(*signal.bilinear_zpk(np.zeros(len(poles)), poles, 1, sample_rate_hz))
    low_pole = np.exp(-2 * np.pi * _LOW_PASS_HZ / sample_rate_hz)
    sections = np.vstack([high_pass, signal.zpk2sos([0, 0], [low_pole] * 2, 1)])
    angle = np.linspace(0.01, 0.97 * np.pi, 400)
    power = _response(angle * sample_rate_hz / (2 * np.pi), weighting) / _response(1e3, weighting)
    wanted = np.sqrt(power) / np.abs(signal.sosfreqz(sections, angle)[1])
    cosines = np.cos(np.outer(angle, np.arange(_CORRECTION_REACH + 1)))
    series = np.linalg.lstsq(cosines / wanted[:, None], np.ones(len(angle)), rcond=None)[0]
    taps = np.concatenate([series[:0:-1] / 2, series[:1], series[1:] / 2])
    return np.vstack([sections, signal.tf2sos(taps, [1.0])])


def _response(hz: Hz, weighting: Weighting) -> Hz:
    response = 1 / (1 + (hz / _LOW_PASS_HZ) ** 2) ** 2
    for pole_hz in _HIGH_PASSES_HZ[weighting]:
        response = response * hz**2 / (hz**2 + pole_hz**2)
    return response
