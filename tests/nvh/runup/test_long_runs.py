import numpy as np
import pytest

from geartrain import frequencies
from geartrain.examples import lathe
from nvh.recordings import Channel, Run
from nvh.speed.tracking import track_speed

pytestmark = pytest.mark.slow

RATE_HZ, SELECTION = 48_000, "1-3-5-8"


def test_a_speed_that_only_wanders_is_not_taken_for_a_sweep():
    time_s = np.arange(30 * RATE_HZ) / RATE_HZ
    turns = 740 / 60 * (time_s + 0.015 * np.sin(time_s / 5))
    meshes = frequencies(lathe(), selection=SELECTION).meshes.values()
    sound = sum(0.1 * np.cos(2 * np.pi * mesh.order * turns) for mesh in meshes)
    sound += 0.02 * np.random.default_rng(0).standard_normal(len(time_s))
    run = Run("a.wav", Channel(sound, RATE_HZ), SELECTION, rpm_range=(600, 900))
    history = track_speed(lathe(), run)
    true_rpm = 740 * (1 + 0.003 * np.cos(history.time_s / 5))
    assert np.abs(history.input_rpm / true_rpm - 1).max() < 0.005


def long_run(rpm_at, fan=0.0, duration_s=130, rate_hz=4000):
    """The lathe's mesh tones, and a fan whose tones are those of the lathe at 640 rpm."""
    time_s = np.arange(duration_s * rate_hz) / rate_hz
    turns = np.cumsum(rpm_at(time_s)) / 60 / rate_hz
    sound = 0.02 * np.random.default_rng(0).standard_normal(len(time_s))
    for mesh in frequencies(lathe(), selection=SELECTION).meshes.values():
        sound += 0.1 * (rpm_at(time_s) > 0) * np.cos(2 * np.pi * mesh.order * turns)
        sound += fan * np.cos(2 * np.pi * mesh.order * 640 / 60 * time_s)
    return Run("a.wav", Channel(sound, rate_hz), SELECTION, rpm_range=(600, 1000))


@pytest.mark.parametrize(
    ("rpm_at", "fan"),
    [
        (lambda time_s: 740 + 0 * time_s, 0.0),
        (lambda time_s: 850 + 130 * np.sin(time_s / 3), 0.0),
        (lambda time_s: 850 + 130 * np.sin(time_s / 3), 0.3),
    ],
    ids=["steady", "swept", "swept beside a louder fan"],
)
def test_a_run_of_minutes_is_followed_without_a_seam(rpm_at, fan):
    history = track_speed(lathe(), long_run(rpm_at, fan))
    assert np.abs(history.input_rpm / rpm_at(history.time_s) - 1).max() < 0.002


def test_a_short_run_in_a_long_standstill_is_found():
    def rpm_at(time_s):
        return np.where(np.abs(time_s - 96) < 4, 800 + 30 * (time_s - 96), 0)

    history = track_speed(lathe(), long_run(rpm_at))
    assert history.time_s[history.locked][[0, -1]] == pytest.approx([92, 100], abs=0.3)
    assert np.nanmedian(history.input_rpm) == pytest.approx(800, rel=0.005)


def test_a_brief_dip_between_steady_speeds_is_followed():
    def rpm_at(time_s):
        return 950 - 250 * np.exp(-(((time_s - 5.5) / 0.35) ** 2))

    history = track_speed(lathe(), long_run(rpm_at, duration_s=10))
    assert np.abs(history.input_rpm / rpm_at(history.time_s) - 1).max() < 0.02
