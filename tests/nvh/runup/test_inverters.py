"""Drives whose tones are sines written here: a fixed frequency plus an order of the speed."""

import numpy as np
import pytest
from scipy import signal

from benchmarks.runups import inverter_case, real_case
from geartrain import gearbox_from_dict, load_gearbox
from nvh.recordings import Channel, Run, RunSettings, load_run
from nvh.runup import analyse_runup
from nvh.views.runup import runup_report

pytestmark = pytest.mark.slow

RATE = 16_000
GEARS = {(0, 29): -30.0, (0, 58): -40.0, (0, 19 * 29 / 71): -33.0}
FOREIGN = "The loudest tone is not the gearbox's"


def drive(**more):
    teeth = {"a": ("in", 29), "b": ("mid", 71), "c": ("mid", 19), "d": ("out", 64)}
    return gearbox_from_dict(
        {
            "input": "in",
            "output": "out",
            "shafts": {"in": {}, "mid": {}, "out": {}},
            "gears": {name: {"shaft": shaft, "teeth": z} for name, (shaft, z) in teeth.items()},
            "meshes": {"first": {"gears": ["a", "b"]}, "final": {"gears": ["c", "d"]}},
            **more,
        }
    )


def sound(lines, rpm=(1500, 3900), duration_s=8):
    time_s = np.arange(duration_s * RATE) / RATE
    turns = np.cumsum(np.linspace(*rpm, len(time_s))) / 60 / RATE
    samples = np.random.default_rng(0).normal(0, 0.003, len(time_s))
    for (hz, order), level_db in (GEARS | lines).items():
        samples += 10 ** (level_db / 20) * np.sin(2 * np.pi * (hz * time_s + order * turns))
    return samples


def analysed(samples, gearbox=None):
    run = Run("a.wav", Channel(samples, RATE, unit="FS"), rpm_range=(1200, 4200))
    return analyse_runup(gearbox or drive(), run)


def fan(hz, orders, level_db=-15.0):
    return {(hz, side * order): level_db for order in orders for side in (-1, 1)}


def levels(runup):
    return {round(cut.line.order, 2): cut.peak_db for cut in runup.cuts}


def assert_only_the_gears_orders(runup):
    assert levels(runup) == pytest.approx({29: -30, 58: -40, 7.76: -33}, abs=0.5)
    assert not runup.resonances


@pytest.mark.parametrize(
    "lines",
    [
        fan(2500, (4, 8)),
        fan(3000, (0, 2, 4)),
        fan(1600, (3.06, 9.18)),
        fan(2000, (10, 20)) | {(4000, -5): -20.0},
        fan(7000, (6,)),
    ],
    ids=["no carrier", "two poles", "slip", "half of a second fan", "above every order"],
)
def test_an_undeclared_inverter_is_listed_and_kept_out_of_the_orders(lines):
    runup = analysed(sound(lines))
    found = sorted((round(one.fixed_hz), one.order, one.peak_db) for one in runup.offset_lines)
    expected = sorted((*line, level_db) for line, level_db in lines.items())
    assert np.array(found) == pytest.approx(np.array(expected), abs=0.3)
    assert all(one.switching and one.component is None for one in runup.offset_lines)
    assert_only_the_gears_orders(runup)
    report = runup_report(runup)
    assert report.headline.startswith(FOREIGN) and "inverter" in report.headline
    assert "loudest order is 29" in report.headline
    assert len(report.data["offset_lines"]) == len(lines) and not report.warnings


def test_a_quiet_inverter_is_listed_and_leaves_the_headline_to_the_gears():
    runup = analysed(sound(fan(2500, (4,), -45.0)))
    assert len(runup.offset_lines) == 2
    assert runup_report(runup).headline.startswith("The loudest order is 29")


def test_a_resonance_is_still_found_beside_an_inverter():
    samples = sound(fan(3000, (4, 8)))
    samples += 4 * signal.lfilter(*signal.iirpeak(1300, 20, fs=RATE), samples)
    assert [one.hz for one in analysed(samples).resonances] == [pytest.approx(1300, rel=0.01)]


@pytest.mark.parametrize("rpm", [(1500, 3900), (2000, 2500), (2400, 2400)])
def test_dense_harmonics_in_a_resonance_and_steady_tones_are_no_inverter(rpm):
    impacts = sound({(0, n): -45.0 for n in range(10, 110) if n % 29}, rpm)
    impacts += 9 * signal.lfilter(*signal.iirpeak(2200, 8, fs=RATE), impacts)
    steady = sound({(hz, 0): -25.0 for hz in (3100, 3300, 3500)}, rpm)
    assert not analysed(impacts + steady).offset_lines


def test_a_declared_motor_is_given_its_orders_and_its_sidebands():
    motor = {"shaft": "in", "pole_pairs": 4, "stator_slots": 54, "switching_hz": 5000}
    runup = analysed(sound({(0, 54): -12.0, (5000, 12): -20.0}), drive(motors={"m": motor}))
    cut, (line,) = runup.cuts[0], runup.offset_lines
    assert (cut.line.component, cut.line.order, cut.foreign) == ("motors.m", 54, True)
    assert (line.component, line.label) == ("motors.m", "1 × switching + 3 × supply")
    headline = runup_report(runup).headline
    assert headline.startswith(FOREIGN) and "slot pass of motors.m" in headline


@pytest.mark.parametrize("rpm", [(1500, 3900), (2430, 2430)])
def test_a_source_with_a_frequency_and_an_order_is_named(rpm):
    gearbox = drive(sources={"pwm": {"hz": 2600, "shaft": "in", "order": 6}})
    runup = analysed(sound({(2600, 6): -15.0}, rpm), gearbox)
    (line,) = runup.offset_lines
    assert (line.component, line.peak_db) == ("sources.pwm", pytest.approx(-15, abs=0.3))
    assert_only_the_gears_orders(runup)
    assert "sources.pwm" in runup_report(runup).headline


@pytest.mark.parametrize("rpm", [(1500, 3900), (2430, 2430)])
def test_a_loud_order_that_no_part_makes_leads_the_headline(rpm):
    runup = analysed(sound({(0, 72): -15.0}, rpm))
    (line,) = runup.unlisted_orders
    assert (line.order, line.peak_db) == pytest.approx((72, -15), abs=0.1) and not line.component
    assert "order 72" in runup_report(runup).headline.partition("The gearbox's")[0]


def test_steady_mesh_tones_near_high_mains_harmonics_are_not_hum():
    # At this speed all three tones lie within 0.3 % of 8, 15 and 30 times 50 Hz.
    samples = sound({(0, 19 * 29 / 71): -200.0, (0, 2 * 19 * 29 / 71): -33.0}, (1550, 1550))
    assert np.median(analysed(samples).speed.input_rpm) == pytest.approx(1550, rel=1e-4)


def test_a_speed_that_the_sidebands_contradict_is_in_doubt():
    time_s = np.arange(401) / 50
    rpm = (1500 + 300 * time_s) * np.where(time_s > 6.5, 1.07, 1)
    signal_fs = Channel(sound(fan(2500, (4, 8))), RATE, unit="FS")
    (doubt,) = analyse_runup(drive(), Run("a.wav", signal_fs, speed=Channel(rpm, 50))).warnings
    assert "in doubt between 6.5 and 7.9 s" in doubt


def test_a_random_gearbox_under_a_random_inverter():
    case = inverter_case(1)
    assert case.sidebands_found(analyse_runup(case.gearbox, case.run)) == (
        len(case.sidebands_db),
        0,
    )


def test_the_electric_drives_run_up(shared):
    run = load_run(
        RunSettings(file=str(shared / "inputs" / "ev_runup.wav"), rpm_range=(1800, 4600))
    )
    runup = analyse_runup(load_gearbox(shared / "inputs" / "ev_drive.toml"), run)
    found = levels(runup)
    assert next(iter(found)) == 31 and 93 not in found and not runup.resonances
    assert (found[31], found[62]) == pytest.approx((-34.0, -41.9), abs=0.5)
    (second,) = (cut for cut in runup.cuts if cut.line.order == 62)
    assert np.nanmax(np.abs(second.level_db + 41.9)) < 0.6
    assert runup.offset_lines[0].peak_db == pytest.approx(-16.5, abs=0.2)


def test_a_real_engine_has_no_inverter(shared):
    case = real_case(shared / "recordings" / "runup")
    assert not analyse_runup(case.gearbox, case.run).offset_lines


@pytest.mark.parametrize(("name", "rpm"), [("good", (2483, 2892)), ("damaged", (2258, 2857))])
def test_a_real_fan_has_the_same_speed_by_its_tacho_and_by_its_sound(shared, name, rpm):
    folder = shared / "recordings" / "fan"
    by_tacho, by_sound = (
        analyse_runup(
            load_gearbox(folder / "gearbox.toml"),
            load_run(RunSettings(file=str(folder / f"{name}.flac"), channel=2, **speed)),
        )
        for speed in ({"tacho_channel": 4, "pulses_per_rev": 1}, {"rpm_range": (2000, 3200)})
    )
    true_rpm = by_tacho.speed.input_rpm
    assert (true_rpm.min(), true_rpm.max()) == pytest.approx(rpm, rel=0.002)
    assert by_sound.speed.input_rpm == pytest.approx(true_rpm, rel=0.01)
    assert by_tacho.cuts[0].line.order == 4 and not by_tacho.offset_lines
