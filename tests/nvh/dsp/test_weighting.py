"""Against IEC 61672-1:2013, Table 3."""

import numpy as np
import pytest
from scipy import signal

from nvh.dsp.weighting import a_weighting, c_weighting, weighting_filter

HZ = 10 ** (np.arange(10, 44) / 10)
TABLE_DB = {
    "A": "-70.4 -63.4 -56.7 -50.5 -44.7 -39.4 -34.6 -30.2 -26.2 -22.5 -19.1 -16.1 -13.4 -10.9 -8.6 "
    "-6.6 -4.8 -3.2 -1.9 -0.8 0 0.6 1 1.2 1.3 1.2 1 0.5 -0.1 -1.1 -2.5 -4.3 -6.6 -9.3",
    "C": "-14.3 -11.2 -8.5 -6.2 -4.4 -3 -2 -1.3 -0.8 -0.5 -0.3 -0.2 -0.1 0 0 0 0 0 0 0 0 0 -0.1 "
    "-0.2 -0.3 -0.5 -0.8 -1.3 -2 -3 -4.4 -6.2 -8.5 -11.2",
}


@pytest.mark.parametrize(("name", "curve"), [("A", a_weighting), ("C", c_weighting)])
def test_the_curves_round_to_the_table(name, curve):
    assert 10 * np.log10(curve(HZ)) == pytest.approx(np.double(TABLE_DB[name].split()), abs=0.0501)


@pytest.mark.parametrize("name", "AC")
@pytest.mark.parametrize(
    "rate_hz", [2e3, 8e3, 16e3, 25.6e3, 44.1e3, 48e3, 51.2e3, 96e3, 192e3, 1e6]
)
def test_the_filters_are_far_inside_class_1(name, rate_hz):
    """The tightest limit of class 1 is ±0.7 dB, at 1 kHz."""
    recorded = 0.475 * rate_hz > HZ
    _, response = signal.sosfreqz(weighting_filter(name, rate_hz), HZ[recorded], fs=rate_hz)
    wanted_db = np.double(TABLE_DB[name].split())[recorded]
    assert 20 * np.log10(np.abs(response)) == pytest.approx(wanted_db, abs=0.1)
