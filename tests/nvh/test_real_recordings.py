"""Public recordings whose faults their publishers labelled."""

import csv
from dataclasses import replace

import pytest

import nvh
from benchmarks.real_recordings import is_false, is_named, real_trial
from benchmarks.real_rigs.calibration import fit, samples
from benchmarks.real_rigs.derived import DECOY_BEARINGS, PLANTED, derived_cases
from benchmarks.real_rigs.rigs import recorded_cases
from geartrain import load_gearbox
from nvh.recordings import RunSettings, load_run, read_campaign

pytestmark = pytest.mark.slow

INPUT_BEARINGS = {"bearings.input_a", "bearings.input_b"}
PHM_FAULTS = {
    "spur1": [],
    "helical1": [],
    "spur3": [({"gears.idler_pinion", "gears.idler_wheel"}, "eccentricity")],
    "spur7": [(INPUT_BEARINGS, "inner_race")],
    "helical3": [(INPUT_BEARINGS, "inner_race"), (INPUT_BEARINGS, "outer_race")],
    "helical4": [({"shafts.input"}, "unbalance")],
}


def phm(shared, sheet):
    folder = shared / "recordings" / "phm2009"
    runs = [load_run(settings) for settings in read_campaign(folder / f"{sheet}.csv")]
    return load_gearbox(folder / f"{sheet[:-1]}.toml"), runs


def test_every_clear_cwru_fault_is_named_alone_and_no_wrong_bearing_ever(shared):
    folder = shared / "recordings" / "cwru"
    gearbox = load_gearbox(folder / "gearbox.toml")
    rows = list(csv.DictReader((folder / "truth.csv").read_text().splitlines()))
    assert len(rows) == 20
    for row in rows:
        run = load_run(RunSettings(row["file"], folder=folder, sensor="accelerometer"))
        diagnosis = nvh.diagnose(gearbox, [run])
        found = [(one.component, one.fault, one.rivals) for one in diagnosis.findings]
        assert diagnosis.recordings[0].input_rpm == pytest.approx(float(row["rpm"]), abs=3)
        if row["visibility"] == "clear":
            assert found == [(row["component"], row["fault"], ())], row["file"]
        assert all(component == row["component"] for component, _, _ in found), row["file"]


@pytest.mark.parametrize("sheet", PHM_FAULTS)
def test_each_phm_sheet_gives_its_visible_fault(shared, sheet):
    findings = sorted(nvh.diagnose(*phm(shared, sheet)).findings, key=lambda one: one.fault)
    assert [({one.component, *one.rivals}, one.fault) for one in findings] == PHM_FAULTS[sheet]
    assert all(one.component != "gears.idler_wheel" for one in findings)


@pytest.mark.parametrize("sheet", ["spur1", "helical1"])
def test_sound_phm_sheets_need_neither_baseline_nor_tacho(shared, sheet):
    gearbox, runs = phm(shared, sheet)
    tests = [run for run in runs if not run.baseline]
    with_tacho = nvh.diagnose(gearbox, tests)
    without = nvh.diagnose(gearbox, [replace(run, tacho=None) for run in tests])
    assert with_tacho.findings == without.findings == ()
    for measured, heard in zip(with_tacho.recordings, without.recordings, strict=True):
        assert heard.input_rpm == pytest.approx(measured.input_rpm, rel=2e-4)


@pytest.mark.parametrize(("number", "level_db"), [(25, 85.4), (26, 74.8)])
def test_gear0_mesh_and_foreign_tone(shared, number, level_db):
    folder = shared / "recordings" / "gear0"
    run = load_run(RunSettings(f"microphone_{number}.wav", folder=folder, full_scale_pa=1))
    diagnosis = nvh.diagnose(load_gearbox(folder / "gearbox.toml"), [run])
    mesh = next(tone for tone in diagnosis.recordings[0].tones if tone.line == "1 × mesh")
    # One bin of an 11 s recording is 0.09 Hz.
    assert mesh.hz == pytest.approx(766.62, abs=0.09)
    assert mesh.level_db == pytest.approx(level_db, abs=0.5)
    assert diagnosis.sources[0].component == "meshes.pair"
    assert any(abs(tone.hz - 171.6) < 0.2 for tone in diagnosis.unexplained)


def diagnose(shared, rig, file, rpm, baseline=None):
    folder = shared / "recordings" / rig
    settings = RunSettings(f"{file}.flac", folder=folder, rpm=rpm, sensor="accelerometer")
    known = [replace(settings, file=f"{baseline}.flac", role="baseline")] if baseline else []
    return nvh.diagnose(load_gearbox(folder / "gearbox.toml"), map(load_run, [settings, *known]))


@pytest.mark.parametrize(
    ("rig", "file", "rpm", "baseline", "faults", "true_rpm"),
    [
        ("hit", "OR5_600_full", 600, None, ["outer_race"], (594, 606)),
        ("hit", "IR8_600", 600, None, ["inner_race"], (594, 606)),
        ("hit", "Normal_1200", 1200, None, [], (1188, 1212)),
        ("uestc", "O_800_1", 800, None, ["outer_race"], (779, 864)),
        ("uestc", "O_1000_1", 1000, None, ["outer_race"], (974, 1080)),
        ("uestc", "N_1400_1", 1400, None, [], (1470, 1482)),
        ("postech", "unbalance_3g6", 3600, "normal", ["unbalance"], (3599, 3651)),
        ("postech", "aligned_3g6", 3600, "normal", ["unbalance"], (3599, 3651)),
        ("postech", "aligned_3g6", 3600, "unbalance_3g6", [], (3599, 3651)),
        ("postech", "misaligned", 3600, "aligned_3g6", ["misalignment"], (3599, 3651)),
        ("postech", "outer_broken", 3600, "unbalance_3g6", ["outer_race"], (3599, 3651)),
    ],
)
def test_the_hard_cases_of_each_rig(shared, rig, file, rpm, baseline, faults, true_rpm):
    diagnosis = diagnose(shared, rig, file, rpm, baseline)
    assert [one.fault for one in diagnosis.findings] == faults
    assert true_rpm[0] < diagnosis.recordings[0].input_rpm < true_rpm[1]
    if faults:
        assert [one for one in diagnosis.hints if one.doubt != "no_baseline"] == []


@pytest.mark.parametrize(
    ("rig", "name", "faults"),
    [
        ("fan", "damaged.flac", ["unbalance"]),
        ("hit", "Normal, all speeds", []),
        ("motors", "healthy_M2, all speeds", []),
        ("femto", "running in", []),
    ],
)
def test_whole_campaigns_and_all_channels(shared, rig, name, faults):
    (case,) = (c for c in recorded_cases(shared / "recordings") if (c.rig, c.name) == (rig, name))
    assert [one.fault for one in nvh.diagnose(case.gearbox(), case.runs()).findings] == faults


def test_the_benchmark_plants_what_it_says_and_fits_weights_that_find_it(shared):
    recorded = [case for case in recorded_cases(shared / "recordings") if case.rig == "hou"]
    wanted = (PLANTED, DECOY_BEARINGS)
    trials = [real_trial(case) for case in derived_cases(recorded, 4) if case.group in wanted]
    assert [len(trial.truth) for trial in trials] == [0] * 4 + [1] * 4
    judged = [(trial, trial.judged(fit(samples(trials)))) for trial in trials]
    assert sum(map(is_named, judged[4:])) >= 3
    assert not any(map(is_false, judged[:4]))
