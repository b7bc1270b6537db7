import numpy as np
import pytest
from scipy import signal as scipy_signal

from nvh.dsp.spectrum import power_spectrum
from nvh.dsp.tones import find_tones
from nvh.dsp.weighting import a_weighting

RATE_HZ = 8000


def noise(seed, seconds=8):
    return np.random.default_rng(seed).standard_normal(seconds * RATE_HZ).astype(np.float32)


@pytest.mark.parametrize("segment_s", [0.5, 1.0, 4.0])
@pytest.mark.parametrize("hz", [1000.0, 1000.125, 1000.5, 1001.0])
def test_a_tone_has_its_level_on_and_between_bins(segment_s, hz):
    samples = np.sin(2 * np.pi * hz * np.arange(8 * RATE_HZ) / RATE_HZ) + 0.01 * noise(0)
    spectrum = power_spectrum(samples.astype(np.float32), RATE_HZ, segment_s=segment_s)
    (tone,) = find_tones(spectrum)
    assert 10 * np.log10(tone.power / 0.5) == pytest.approx(0, abs=0.02)
    assert tone.hz == pytest.approx(hz, abs=0.03 * spectrum.bin_hz)
    assert spectrum.power.sum() == pytest.approx(np.mean(samples**2), rel=1e-3)


def test_the_spectrum_is_scipys_welch():
    samples = noise(1)
    _, density = scipy_signal.welch(samples, RATE_HZ, nperseg=RATE_HZ, detrend=False)
    spectrum = power_spectrum(samples, RATE_HZ, segment_s=1.0)
    np.testing.assert_allclose(spectrum.power[:-1], density[:-1] * spectrum.bin_hz, rtol=1e-3)


@pytest.mark.parametrize("segment_s", [1.0, 4.0, 8.0])
def test_the_floor_is_the_mean_of_the_noise_whatever_tones_stand_on_it(segment_s):
    time_s = np.arange(8 * RATE_HZ) / RATE_HZ
    tones = sum(np.sin(2 * np.pi * hz * time_s) for hz in range(300, 3900, 400))
    spectrum = power_spectrum((noise(2) + tones).astype(np.float32), RATE_HZ, segment_s=segment_s)
    assert spectrum.floor.mean() == pytest.approx(spectrum.bin_hz / (RATE_HZ / 2), rel=0.06)


def test_noise_alone_hardly_ever_makes_a_tone():
    found = [find_tones(power_spectrum(noise(seed), RATE_HZ, segment_s=4)) for seed in range(40)]
    assert sum(map(len, found)) <= 4


@pytest.mark.parametrize(
    ("hz", "table_db"), [(31.623, -39.4), (100, -19.1), (1000, 0), (3981, 1.0), (10_000, -2.5)]
)
def test_a_weighting_matches_the_table_of_iec_61672(hz, table_db):
    assert 10 * np.log10(a_weighting(hz)) == pytest.approx(table_db, abs=0.05)
