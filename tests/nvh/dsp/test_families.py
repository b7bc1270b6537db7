"""Envelope families of signals whose modulation is known in closed form."""

import numpy as np
import pytest

from nvh.dsp.envelope import band_grid, envelope_spectra
from nvh.dsp.families import SeriesDepth, find_families
from nvh.dsp.spectrum import power_spectrum
from nvh.dsp.whitening import whitened_pieces

RATE_HZ = 12_800
TIME_S = np.arange(12 * RATE_HZ) / RATE_HZ


def series(hz, depth):
    return depth * sum(np.cos(2 * np.pi * n * hz * TIME_S) for n in range(1, 5))


def envelopes_of(power, seed=0):
    """Of white noise whose power follows `power`, so that its envelope spectrum is that one's."""
    samples = np.sqrt(power) * np.random.default_rng(seed).standard_normal(len(TIME_S))
    samples = samples.astype(np.float32)
    spectrum = power_spectrum(samples, RATE_HZ, segment_s=2)
    return envelope_spectra(whitened_pieces(samples, RATE_HZ, spectrum, piece_s=6), top_hz=600)


def clear(envelopes):
    return [family for family in find_families(envelopes) if family.depth > 0.05]


@pytest.mark.parametrize("seed", range(4))
def test_a_family_has_the_rate_and_depth_of_its_formula(seed):
    rng = np.random.default_rng(seed)
    hz, depth = rng.uniform(20, 70), rng.uniform(0.3, 0.6)
    envelopes = envelopes_of(1 + series(hz, depth), seed)
    (family,) = clear(envelopes)
    assert family.hz == pytest.approx(hz, abs=0.02)
    assert family.depth == pytest.approx(depth, rel=0.1)
    assert (family.harmonics, family.spread_hz) == (4, 0)
    assert SeriesDepth(envelopes)(hz) == pytest.approx(depth, rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_noise_has_no_family(seed):
    assert clear(envelopes_of(np.ones(len(TIME_S)), seed)) == []


def test_two_unrelated_rates_are_two_families():
    first, second = clear(envelopes_of(1 + series(53.1, 0.35) + series(37.7, 0.2)))
    assert (first.hz, second.hz) == pytest.approx((53.1, 37.7), abs=0.03)
    assert first.lead == pytest.approx(0.35 / 0.2, rel=0.2)


def test_sidebands_belong_to_their_carrier():
    swell = 1 + 0.8 * np.cos(2 * np.pi * 13.3 * TIME_S)
    (family,) = clear(envelopes_of(1 + series(71.7, 0.35) * swell))
    assert family.hz == pytest.approx(71.7, abs=0.03)
    assert family.sideband_ratio(13.3) == pytest.approx(0.4, abs=0.06)
    assert family.sideband_ratio(9.1) < 0.05


def test_a_lower_sample_rate_keeps_the_bands_under_it():
    def bands(top):
        return {(start, width) for width, starts in band_grid(top, 200, 6400) for start in starts}

    fitting = {(start, width) for start, width in bands(24_000) if start + width <= 6000}
    assert fitting <= bands(6000)
