from dataclasses import replace

import numpy as np
import pytest

import nvh
from geartrain import InputError, gearbox_from_dict
from geartrain.examples import lathe
from nvh.dsp.order_tracking import Track, Transform, resample_by_angle
from nvh.recordings import Channel

LATHE_1_3_5_8 = (51, 102, 86.13333, 87.82222, 80.07320)


def only(gearbox, run):
    return nvh.diagnose(gearbox, [run]).recordings[0]


def mesh_level_db(recording, component):
    return next(
        t.level_db for t in recording.tones if (t.component, t.line) == (component, "1 × mesh")
    )


@pytest.mark.parametrize(("order", "error"), [(40, 1e-3), (200, 6e-3)])
def test_resampling_makes_a_drifting_order_a_steady_sine(order, error):
    def turns(time_s):
        return 25 * (time_s + 0.01 * np.sin(np.pi * time_s) ** 2)

    time_s = np.arange(2 * 12_800) / 12_800
    transform = Transform.of(np.cos(2 * np.pi * order * turns(time_s)).astype(np.float32), 12_800)
    track = Track(transform.knots_s, turns(transform.knots_s))
    expected = np.cos(2 * np.pi * order * track.mean_hz * time_s)
    assert np.abs(resample_by_angle(transform, track) - expected)[500:-500].max() < 2 * error


@pytest.mark.parametrize("seed", range(6))
def test_the_speed_and_its_drift_come_from_the_orders(reducer, running, seed):
    rng = np.random.default_rng(seed)
    rpm, drift = 1800 * rng.uniform(0.952, 1.048), rng.uniform(0.002, 0.012)
    recording = only(reducer, running(rpm, drift=drift, noise=0.3, seed=seed).hum(50, 1).run())
    assert recording.input_rpm == pytest.approx(rpm, rel=1e-4)
    assert recording.drift_percent == pytest.approx(200 * drift, rel=0.15)
    assert mesh_level_db(recording, "meshes.fast") == pytest.approx(90.97, abs=0.15)
    assert recording.notes == ()


def test_a_sideband_stronger_than_its_carrier_does_not_take_the_lock(reducer, running):
    recording = only(reducer, running(1770).order(24, 2.0).run())
    assert recording.input_rpm == pytest.approx(1770, rel=1e-4)


@pytest.mark.parametrize(
    ("pulses_per_rev", "shaft", "turns"), [(1.75, None, 1), (6, "out", 23 / 59 * 19 / 43)]
)
def test_a_tacho_on_any_shaft_keeps_the_orders_sharp(
    reducer, running, pulses_per_rev, shaft, turns
):
    made = running(1770, drift=0.01)
    tacho = made.pulses(pulses_per_rev * turns)
    recording = only(
        reducer, made.run(tacho=tacho, pulses_per_rev=pulses_per_rev, tacho_shaft=shaft)
    )
    assert (recording.speed_source, recording.status) == ("tacho", "analysed")
    assert recording.input_rpm == pytest.approx(1770, rel=2e-4)
    assert recording.spectrum.y.max() == pytest.approx(90.97, abs=1.5)


def test_missing_tacho_pulses_are_counted(reducer, running):
    made = running()
    samples = made.pulses(4).samples
    samples[(made.turns * 4 > 99.7) & (made.turns * 4 < 101.7)] = -1
    recording = only(reducer, made.run(tacho=Channel(samples, made.rate_hz), pulses_per_rev=4))
    assert "0 doubled and 2 missing" in recording.notes[0]
    assert recording.input_rpm == pytest.approx(1770, rel=2e-4)


def test_a_wrong_pulse_count_is_caught_by_the_sound(reducer, running):
    made = running()
    recording = only(reducer, made.run(tacho=made.pulses(3), pulses_per_rev=4))
    assert recording.status == "corrected"
    assert recording.input_rpm == pytest.approx(1770, rel=1e-3)


@pytest.mark.parametrize("rpm", [900, 1450, 2100])
def test_a_wrong_speed_is_named_with_the_right_one_and_gives_no_finding(reducer, running, rpm):
    diagnosis = nvh.diagnose(reducer, [running(rpm).impacts(3.585).run()])
    assert diagnosis.recordings[0].status == "corrected"
    assert f"would fit {rpm} rpm" in diagnosis.warnings[0]
    assert diagnosis.findings == ()
    assert diagnosis.hints[0].component == "bearings.front"


@pytest.mark.parametrize(
    ("stated", "status"), [("1-3-6-8", "corrected"), ("2-4-6-7", "corrected"), (None, "analysed")]
)
def test_the_selection_that_fits_is_named(signal, stated, status):
    made = signal(740, drift=0.003)
    for order in LATHE_1_3_5_8:
        made.mesh(order)
    recording = only(lathe(), made.run(selection=stated))
    assert (recording.selection, recording.status) == ("1-3-5-8", status)
    assert "740 rpm in selection 1-3-5-8" in recording.notes[0]


def test_a_stopped_machine_is_named_and_not_diagnosed(reducer, signal, running):
    stopped = signal(0).hum(50, 1).hum(100, 0.5).hum(150, 0.3).run("off.wav")
    with pytest.raises(InputError, match=r"off\.wav.*stopped"):
        nvh.diagnose(reducer, [stopped])
    diagnosis = nvh.diagnose(reducer, [stopped, running().run()])
    assert [one.status for one in diagnosis.recordings] == ["unusable", "analysed"]


@pytest.mark.parametrize(
    ("spoil", "word"),
    [
        (lambda x: np.clip(x, -0.6, 0.6), "clipped"),
        (np.zeros_like, "silent"),
        (lambda x: np.where(np.arange(len(x)) == 9, np.nan, x), "NaN"),
        (lambda x: x[:2000], "lasts only"),
    ],
)
def test_a_spoilt_channel_is_named_and_not_diagnosed(reducer, running, spoil, word):
    run = running().run()
    with pytest.raises(InputError, match=word):
        nvh.diagnose(reducer, [replace(run, signal=Channel(spoil(run.signal.samples), 12_800))])


@pytest.mark.parametrize("with_tacho", [False, True])
def test_the_slip_of_a_smooth_belt_is_measured(signal, with_tacho):
    gearbox = gearbox_from_dict(
        {
            "input": "motor",
            "input_rpm": 1500,
            "shafts": {"motor": {}, "in": {}, "out": {}},
            "gears": {
                "small": {"shaft": "motor", "diameter_mm": 100},
                "large": {"shaft": "in", "diameter_mm": 160},
                "a": {"shaft": "in", "teeth": 31},
                "b": {"shaft": "out", "teeth": 47},
            },
            "meshes": {
                "belt": {"gears": ["small", "large"], "kind": "belt"},
                "pair": {"gears": ["a", "b"]},
            },
        }
    )
    made = signal(1470, drift=0.003).mesh(31 * 0.625 * 0.985).order(1, 0.3).order(2, 0.2)
    recording = only(gearbox, made.run(tacho=made.pulses(1) if with_tacho else None))
    assert recording.input_rpm == pytest.approx(1470, rel=1e-3)
    assert mesh_level_db(recording, "meshes.pair") == pytest.approx(90.97, abs=0.2)
    assert recording.notes == ()


@pytest.mark.parametrize("rpm", [900, 3600])
def test_half_and_double_speed_do_not_pass_for_the_stated_one(reducer, signal, rpm):
    recording = only(reducer, signal(rpm).mesh(23).mesh(23 / 59 * 19).run())
    assert recording.status == "corrected"
    assert recording.input_rpm == pytest.approx(rpm, rel=1e-3)


def test_the_orders_fill_in_between_the_pulses_of_a_slow_tacho(reducer, running):
    made = running(drift=0.01)
    tacho = made.pulses(23 / 59 * 19 / 43 / 2)
    recording = only(reducer, made.run(tacho=tacho, pulses_per_rev=0.5, tacho_shaft="out"))
    assert mesh_level_db(recording, "meshes.fast") == pytest.approx(90.97, abs=0.15)
