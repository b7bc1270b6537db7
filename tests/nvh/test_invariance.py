"""What does not change the machine must not change the answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

import nvh
from geartrain import load_gearbox
from nvh.recordings import RunSettings, load_run
from nvh.simulation import Conditions, Fault, Troubles, draw_machine, simulate_run

pytestmark = pytest.mark.slow

TROUBLED = Conditions(troubles=Troubles(bearings=0.2, shafts=0.2, electrics=0.3, foreign=0.2))
FAULTS = [
    None,
    Fault("bearings.front", "outer_race", 9),
    Fault("bearings.front", "inner_race", 9),
    Fault("gears.a", "tooth_damage", 9),
    Fault("gears.d", "eccentricity", 0.5),
]


def changed(run, rng):
    """The same recording as another recorder, or another user, might hand it in."""
    signal = run.signal

    def resampled(up, down):
        samples = resample_poly(signal.samples, up, down)
        rate_hz = signal.sample_rate_hz * up / down
        return [replace(run, signal=replace(signal, samples=samples, sample_rate_hz=rate_hz))]

    start_s, stop_s = signal.duration_s * np.array([rng.uniform(0, 0.12), rng.uniform(0.88, 1)])
    noise = signal.samples.std() * rng.standard_normal(len(signal.samples))
    deaf = replace(run, signal=replace(signal, samples=noise, name="far"))
    return {
        "slower": resampled(3, 4),
        "faster": resampled(3, 2),
        "trimmed": [replace(run, signal=signal.between(start_s, stop_s))],
        "gain": [replace(run, signal=signal.scaled(10 ** rng.uniform(-3, 0), signal.unit))],
        "channel added": [run, deaf],
        "channel first": [deaf, run],
    }


def assert_always(gearbox, run, expected, seed):
    for name, runs in {"as it is": [run], **changed(run, np.random.default_rng(seed))}.items():
        findings = nvh.diagnose(gearbox, runs).findings
        assert [(one.component, one.fault) for one in findings] == expected, name


@pytest.mark.parametrize(("seed", "fault"), list(enumerate(FAULTS)))
def test_a_simulated_machine_with_a_real_ones_troubles(reducer, seed, fault):
    machine = draw_machine(reducer, seed=seed)
    run = simulate_run(reducer, machine, fault=fault, conditions=TROUBLED, duration_s=5, seed=seed)
    assert_always(reducer, run, [(fault.component, fault.fault)] if fault else [], seed)


@pytest.mark.parametrize(
    ("rig", "file", "rpm", "expected"),
    [
        ("hou", "fault.flac", 1695, [("gears.hs_pinion", "tooth_damage")]),
        ("hou", "health.flac", 1200, []),
        ("uestc", "I_800_1.flac", 800, [("bearings.test", "inner_race")]),
    ],
)
def test_a_real_machine(shared, rig, file, rpm, expected):
    folder = shared / "recordings" / rig
    run = load_run(RunSettings(file, folder=folder, rpm=rpm, sensor="accelerometer"))
    assert_always(load_gearbox(folder / "gearbox.toml"), run, expected, seed=0)


def test_the_simulators_troubles_have_the_depth_that_was_asked_for(reducer):
    def line(troubles):
        quiet = replace(TROUBLED, troubles=troubles)
        machine = draw_machine(reducer)
        samples = simulate_run(reducer, machine, conditions=quiet, duration_s=8).signal.samples
        bins = np.fft.rfft(samples)
        power = np.abs(np.fft.ifft(bins[len(bins) * 2 // 3 :])) ** 2
        return 2 * np.abs(np.fft.fft(power))[8 * 100] / power.sum()

    assert line(Troubles(electrics=0.3)) == pytest.approx(0.3, abs=0.03)
    assert line(None) < 0.03
