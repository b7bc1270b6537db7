import numpy as np

from geartrain import frequencies
from geartrain.examples import lathe
from nvh.recordings import Channel, Run
from nvh.speed.tracking import track_speed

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
