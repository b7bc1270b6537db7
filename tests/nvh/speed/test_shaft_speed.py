"""The speed as a hypothesis: wrong labels, and machines without teeth."""

import numpy as np
import pytest

import nvh
from geartrain import gearbox_from_dict
from geartrain.gearbox_file import gearbox_to_dict

ORDERS = {"bpfo": 3.06, "bpfi": 4.94, "bsf": 2.0, "ftf": 0.3825}
ROTOR = gearbox_from_dict(
    {
        "input": "s",
        "input_rpm": 1400,
        "shafts": {"s": {}},
        "bearings": {"b": {"shaft": "s", "orders": ORDERS}},
    }
)


def turning(made):
    return made.order(1, 0.02).order(2, 0.01).order(3, 0.01)


@pytest.mark.parametrize("off", [-0.095, -0.07, 0.07, 0.095])
def test_a_label_up_to_ten_per_cent_off_is_mended_and_said(reducer, running, off):
    rpm = 1800 * (1 + off)
    diagnosis = nvh.diagnose(reducer, [running(rpm).impacts(3.56, jitter=0.005).run()])
    assert diagnosis.recordings[0].input_rpm == pytest.approx(rpm, rel=1e-4)
    assert [one.fault for one in diagnosis.findings] == ["outer_race"]
    assert f"runs at {rpm:.0f} rpm" in diagnosis.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_louder_series_beside_order_three_is_not_taken_for_it(signal, seed):
    rpm = 1400 * np.random.default_rng(seed).uniform(0.92, 1.08)
    made = turning(signal(rpm, seed=seed)).order(3.06, 0.2).order(6.12, 0.05).order(9.18, 0.05)
    (recording,) = nvh.diagnose(ROTOR, [made.run()]).recordings
    assert recording.input_rpm == pytest.approx(rpm, rel=1e-3)
    assert recording.speed_source == "orders"


def test_a_bearings_impacts_give_the_speed_where_the_shaft_is_silent(signal):
    made = signal(1490).impacts(4.94, 0.5, jitter=0.003, load_order=1)
    diagnosis = nvh.diagnose(ROTOR, [made.run()])
    assert diagnosis.recordings[0].input_rpm == pytest.approx(1490, rel=3e-3)
    assert [one.fault for one in diagnosis.findings] == ["inner_race"]


def test_noise_gives_no_speed_and_says_so(signal):
    diagnosis = nvh.diagnose(ROTOR, [signal(0).run()])
    (recording,) = diagnosis.recordings
    assert (recording.speed_source, recording.speed_confidence) == ("nominal", 0)
    assert "1400 rpm is assumed" in diagnosis.warnings[0]


def test_a_shaft_at_the_mains_frequency_can_still_be_unbalanced(signal):
    now, before = turning(signal(3000, seed=1)).order(1, 0.3), turning(signal(2985))
    diagnosis = nvh.diagnose(
        ROTOR, [now.run(rpm=3000), before.run("good", rpm=3000, baseline=True)]
    )
    assert [one.fault for one in diagnosis.findings] == ["unbalance"]


def test_a_motor_that_cannot_be_heard_does_not_hide_the_speed(signal):
    motor = {"motors": {"m": {"shaft": "s", "pole_pairs": 2, "stator_slots": 36}}}
    driven = gearbox_from_dict(gearbox_to_dict(ROTOR) | motor)
    (recording,) = nvh.diagnose(driven, [turning(signal(1433)).run()]).recordings
    assert (recording.status, recording.poor_fit) == ("analysed", False)
    assert recording.input_rpm == pytest.approx(1433, rel=1e-3)


@pytest.mark.parametrize(("said", "doubted"), [(3, False), (4, True)])
def test_a_tacho_far_from_the_label_needs_the_sound_on_its_side(signal, said, doubted):
    made = turning(signal(1000))
    run = made.run(tacho=made.pulses(3), pulses_per_rev=said)
    assert nvh.diagnose(ROTOR, [run]).recordings[0].poor_fit == doubted
