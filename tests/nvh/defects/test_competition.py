"""Which explanation wins a family, on signals written from their formulas."""

import pytest

import nvh
from geartrain import gearbox_from_dict
from geartrain.gearbox_file import gearbox_to_dict
from nvh.faults import FAULTS
from nvh.views.diagnosis import diagnosis_report
from nvh.views.wording import FAULT_NAMES, WHAT_TO_DO

MID = 23 / 59
BALL = {"rolling_elements": 9, "element_diameter_mm": 7.94, "pitch_diameter_mm": 39.04}


def found(diagnosis):
    return [(finding.component, finding.fault) for finding in diagnosis.findings]


def with_bearings(gearbox, bearings):
    return gearbox_from_dict(gearbox_to_dict(gearbox) | {"bearings": bearings})


def with_outer_race_at(gearbox, order):
    orders = {"bpfo": order, "bpfi": 8 - order, "bsf": 2.2, "ftf": order / 8}
    return with_bearings(gearbox, {"front": {"shaft": "in", "orders": orders}})


def test_every_fault_of_the_registry_has_its_words():
    assert FAULTS.keys() == FAULT_NAMES.keys() == WHAT_TO_DO.keys()


def test_two_real_faults_are_both_named_and_nothing_else_is_hinted(reducer, running):
    both = with_bearings(
        reducer, {"front": {"shaft": "in", **BALL}, "rear": {"shaft": "mid", **BALL}}
    )
    made = running().impacts(5.43, 0.6, jitter=0.004, load_order=1)
    diagnosis = nvh.diagnose(
        both, [made.impacts(3.57 * MID, 0.5, jitter=0.004, ring_hz=2300).run()]
    )
    assert sorted(found(diagnosis)) == [
        ("bearings.front", "inner_race"),
        ("bearings.rear", "outer_race"),
    ]
    assert diagnosis.hints == ()


def test_a_sideband_on_another_bearings_rate_blames_it_for_nothing(reducer, running):
    other = {"bpfo": 4.43, "bpfi": 6.57, "bsf": 2.5, "ftf": 4.43 / 11}
    both = with_bearings(
        reducer, {"front": {"shaft": "in", **BALL}, "other": {"shaft": "in", "orders": other}}
    )
    diagnosis = nvh.diagnose(both, [running().impacts(5.43, 1, jitter=0.002, load_order=1).run()])
    assert (found(diagnosis), diagnosis.hints) == ([("bearings.front", "inner_race")], ())


@pytest.mark.parametrize("order", [2.98, 3.02, 3.05])
def test_a_race_beside_a_shaft_harmonic_is_told_from_it(reducer, running, order):
    run = running().impacts(order, jitter=0.002).run()
    diagnosis = nvh.diagnose(with_outer_race_at(reducer, 3.04), [run])
    assert [one.fault for one in diagnosis.findings] == ["outer_race"]


def test_impacts_at_twice_the_mains_are_a_hint_that_says_how_to_settle_it(reducer, running):
    order = 100 / 29.5
    made = running(drift=0).impacts(order, 0.3)
    diagnosis = nvh.diagnose(with_outer_race_at(reducer, 1.012 * order), [made.run()])
    (hint,) = diagnosis.hints
    assert (found(diagnosis), hint.fault, hint.doubt) == ([], "outer_race", "electrics")
    assert "power is cut" in hint.settled_by
    assert diagnosis_report(diagnosis).headline.startswith("No defect is proven")


def test_impacts_that_ignore_the_speed_are_another_machines(reducer, running):
    runs = [
        running(rpm, drift=0, seed=rpm).impacts(105.3 * 60 / rpm, 0.3).run(str(rpm))
        for rpm in (1770, 1880)
    ]
    assert found(nvh.diagnose(reducer, runs[:1])) == [("bearings.front", "outer_race")]
    assert found(nvh.diagnose(reducer, runs)) == []


def test_impacts_of_no_described_part_are_reported(reducer, running):
    diagnosis = nvh.diagnose(reducer, [running().impacts(6.73, 0.5, jitter=0.005).run()])
    (impacts,) = diagnosis.impacts
    assert (found(diagnosis), impacts.order) == ([], pytest.approx(6.73, rel=0.002))
    report = diagnosis_report(diagnosis)
    assert report.headline.startswith("Hard impacts at 198.")
    assert report.data["impacts"][0]["order"] == impacts.order


def test_a_match_counts_for_less_among_more_bearings(reducer, running):
    run = running().impacts(3.53, 0.12, jitter=0.005).run()
    decoys = {f"d{n}": {"shaft": "out", **BALL, "rolling_elements": 7 + n} for n in range(12)}
    crowded = with_bearings(reducer, {"front": {"shaft": "in", **BALL}, **decoys})
    alone, among = (nvh.diagnose(box, [run]) for box in (reducer, crowded))
    assert (*among.findings, *among.hints)[0].confidence < alone.findings[0].confidence - 0.02


def test_a_recording_that_contradicts_its_speed_is_not_called_healthy(reducer, running):
    headline = diagnosis_report(nvh.diagnose(reducer, [running(1200).run()])).headline
    assert headline.startswith("Findings are withheld")
    assert "No defect" not in headline


@pytest.mark.parametrize("sensor", ["microphone", "accelerometer"])
@pytest.mark.parametrize("ring_hz", [450, 1500, 5200])
def test_a_damaged_tooth_is_found_by_either_sensor_at_any_ringing(
    reducer, running, sensor, ring_hz
):
    run = running().impacts(1, 0.6, ring_hz=ring_hz).run(sensor=sensor)
    assert found(nvh.diagnose(reducer, [run])) == [("gears.a", "tooth_damage")]


def test_a_baseline_that_cannot_hear_the_band_makes_nothing_new(reducer, running):
    faint = running().impacts(3.56, 0.028, jitter=0.005).run()
    deaf, full = (running(rate_hz=hz, seed=1).run("good", baseline=True) for hz in (4000, 12_800))
    assert found(nvh.diagnose(reducer, [faint])) == []
    assert found(nvh.diagnose(reducer, [faint, deaf])) == []
    assert found(nvh.diagnose(reducer, [faint, full])) == [("bearings.front", "outer_race")]


def test_impacts_that_filled_their_band_already_can_still_grow(reducer, running):
    before = running(seed=1).impacts(3.56, 0.5, jitter=0.005).run("before", baseline=True)
    same, grown = (running().impacts(3.56, height, jitter=0.005).run() for height in (0.5, 3))
    assert found(nvh.diagnose(reducer, [grown, before])) == [("bearings.front", "outer_race")]
    assert [one.doubt for one in nvh.diagnose(reducer, [same, before]).hints] == ["baseline"]


def test_hard_knocks_on_both_gears_do_not_acquit_each_other(reducer, running):
    made = running().impacts(1, 1.5).impacts(MID, 2, ring_hz=2300)
    diagnosis = nvh.diagnose(reducer, [made.run()])
    blamed = {one.fault for one in (*diagnosis.findings, *diagnosis.hints)}
    assert blamed == {"tooth_damage"}


def test_a_gearbox_with_nothing_to_check_is_not_called_healthy(signal):
    bare = gearbox_from_dict({"input": "s", "input_rpm": 1500, "shafts": {"s": {}}})
    run = signal(1490).order(1, 0.1).order(2, 0.05).order(3, 0.2).run()
    assert diagnosis_report(nvh.diagnose(bare, [run])).headline.startswith("No part could be")
