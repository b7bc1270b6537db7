import numpy as np
import pytest
from pytest import approx

import nvh
from geartrain import gearbox_from_dict, load_gearbox
from geartrain.gearbox_file import gearbox_to_dict
from geartrain.kinematics import solve_selection
from nvh.expected import modulation_rates_hz
from nvh.recordings import RunSettings, load_run
from nvh.simulation import draw_machine, simulate_run
from nvh.speed.template import speed_markers
from nvh.views.wording import headline

INPUT_HZ = 1770 / 60
MOTOR = {"shaft": "in", "pole_pairs": 2, "stator_slots": 36, "rotor_bars": 28}


def having(gearbox, **tables):
    return gearbox_from_dict(gearbox_to_dict(gearbox) | tables)


def fan(made, centre_hz, supply_order, steps, amplitude=2.0):
    for step in (side * step for step in steps for side in (-1, 1)):
        cycles = centre_hz * made.time_s + step * supply_order * made.turns
        made.samples += amplitude * steps[0] / abs(step) * np.cos(2 * np.pi * cycles)
    return made


def kinds(diagnosis):
    return {tone.kind for tone in diagnosis.unexplained}


@pytest.mark.parametrize("drift", [0, 0.004])
@pytest.mark.parametrize(("steps", "supply_order"), [((2, 4), 3), ((1, 3), 2 / 0.975)])
def test_an_undeclared_fan_is_an_inverter_even_without_its_carrier(
    reducer, running, steps, supply_order, drift
):
    made = fan(running(drift=drift), 4137, supply_order, steps)
    diagnosis = nvh.diagnose(reducer, [made.run()])
    assert [tone.kind for tone in diagnosis.unexplained[:4]] == 4 * ["switching"]
    assert diagnosis.unexplained[0].switching_hz == approx(4137, abs=0.5)
    assert "nverter tone" in headline(diagnosis)


@pytest.mark.parametrize("drift", [0, 0.004])
def test_an_undescribed_mesh_with_even_sidebands_is_no_inverter(reducer, running, drift):
    made = running(drift=drift).order(127, 0.5, modulation=((2, 0.5), (4, 0.3)))
    assert "switching" not in kinds(nvh.diagnose(reducer, [made.run()]))


def test_impacts_at_nearly_four_orders_are_no_inverter(reducer, running):
    made = running(drift=0).impacts(4.07, 3.0)
    assert kinds(nvh.diagnose(reducer, [made.run()])) == {"unknown"}


def test_twice_and_six_times_a_slipping_supply_are_recognised(reducer, running):
    supply_order = 2 / 0.97
    made = running().order(2 * supply_order, 0.3).order(6 * supply_order, 0.2)
    tones = nvh.diagnose(reducer, [made.run()]).unexplained
    assert [(t.kind, t.supply_hz) for t in tones] == 2 * [
        ("supply", approx(supply_order * INPUT_HZ, abs=0.05))
    ]


@pytest.mark.parametrize(
    ("stated", "slip"),
    [
        ({"switching_hz": 4000}, 0),
        ({"switching_hz": 4000}, 0.03),
        ({"switching_hz": 3990}, 0.03),
        ({}, 0),
    ],
)
def test_a_declared_motor_owns_its_tones(reducer, running, stated, slip):
    supply_order = 2 / (1 - slip)
    made = fan(running(), 4000, supply_order, (1, 3))
    made.order(28 + 2 * supply_order, 0.3).order(6 * supply_order, 0.2).order(36, 0.3)
    diagnosis = nvh.diagnose(
        having(reducer, motors={"m": MOTOR | stated}), [made.run(sensor="accelerometer")]
    )
    power = (2 * 2**2 + 2 * (2 / 3) ** 2 + 0.3**2 + 0.2**2 + 0.3**2) / 2
    motor = diagnosis.sources[0]
    assert (motor.component, motor.rivals) == ("motors.m", ())
    assert motor.level_db == approx(10 * np.log10(power / 20e-6**2), abs=0.2)
    assert (diagnosis.unexplained, diagnosis.findings) == ((), ())
    assert "motors.m" in headline(diagnosis) and "not the gearbox" in headline(diagnosis)


def test_a_low_tone_is_the_loudest_only_unweighted(reducer, running):
    # A-weighting takes 19 dB from 100 Hz, and 2 dB from the mesh at 678 Hz.
    made = running().hum(100, 2.0)
    said = {
        sensor: headline(nvh.diagnose(reducer, [made.run(sensor=sensor)]))
        for sensor in ("microphone", "accelerometer")
    }
    assert "The loudest source is meshes.fast" in said["microphone"]
    assert "tone at 100 Hz (97.0 dB" in said["accelerometer"]


def test_only_pure_orders_mark_the_speed_and_supplies_modulate(reducer):
    gearbox = having(
        reducer,
        motors={"m": MOTOR | {"supply_hz": 60, "switching_hz": 4000}},
        sources={"fan": {"shaft": "in", "order": 7}, "pwm": {"shaft": "in", "order": 5, "hz": 900}},
    )
    motion = solve_selection(gearbox, "default")
    added = set(speed_markers(gearbox, motion)) - set(speed_markers(reducer, motion))
    assert {marker.order for marker in added} == {n * z for n in (1, 2, 3) for z in (7, 28, 36)}
    assert modulation_rates_hz(gearbox, motion, 29.0) == {
        "motors.m": [4 * 29, 120, 360, 28 * 29, 36 * 29],
        "sources.fan": [7 * 29],
        "sources.pwm": [5 * 29],
    }


def test_a_simulated_motor_is_heard_and_changes_nothing_else(reducer):
    gearbox = having(reducer, motors={"m": MOTOR | {"switching_hz": 4000}})
    machine = draw_machine(gearbox, seed=3)
    assert machine.meshes == draw_machine(reducer, seed=3).meshes
    diagnosis = nvh.diagnose(gearbox, [simulate_run(gearbox, machine, seed=3)])
    heard = {t.line: t.hz for t in diagnosis.recordings[0].tones if t.component == "motors.m"}
    supply_hz = 2 * diagnosis.recordings[0].input_rpm / 60 / (1 - machine.motors["m"].slip)
    assert heard["1 × switching + 1 × supply"] == approx(4000 + supply_hz, abs=0.5)
    assert "switching" not in kinds(diagnosis)


def test_the_reference_drive_is_led_by_its_inverter(shared):
    folder = shared / "inputs"
    run = load_run(RunSettings("ev_steady.wav", folder=folder))
    said = headline(nvh.diagnose(load_gearbox(folder / "ev_drive.toml"), [run]))
    assert "Inverter tones at 3687 and 4313 Hz (-16.5 dBFS) are louder than any tone" in said


@pytest.mark.parametrize(("file", "rpm"), [("105.wav", 1797), ("211.wav", 1752)])
def test_a_real_bearings_comb_is_no_inverter(shared, file, rpm):
    folder = shared / "recordings" / "cwru"
    run = load_run(RunSettings(file, folder=folder, rpm=rpm, sensor="accelerometer"))
    assert "switching" not in kinds(nvh.diagnose(load_gearbox(folder / "gearbox.toml"), [run]))
