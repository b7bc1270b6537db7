import csv
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy import stats

from geartrain.report import render_html, render_workbook
from nvh.batch.in_memory import judge_units
from nvh.batch.judging import judge
from nvh.batch.learning import prediction_bounds
from nvh.batch.records import Defect, Entry, Level, Measurement, Plan, Take
from nvh.batch.spread import level_series
from nvh.views.batch import batch_report
from nvh.views.batch_tables import results_csv


def unit(*levels_db, defects=(), rivals=(), **changes):
    levels = (Level(f"meshes.{at}", 0, db, True, rivals) for at, db in enumerate(levels_db))
    take = Take("f", "low", "1", 1500.0, "dB SPL", "dB SPL, A-weighted", tuple(levels))
    return Measurement((replace(take, **changes),), defects)


def judged(good, tested, *, name="u", **fixed_db):
    measured = {f"{name}{at}": one for at, one in enumerate([*good, *tested])}
    entries = (Entry(key, (key,), None, at < len(good), key) for at, key in enumerate(measured))
    fixed = {f"meshes.{key[1:]}": db for key, db in fixed_db.items()}
    return judge(Plan("", tuple(entries), fixed, 3.0), measured)


def verdicts(good, tested, **fixed_db):
    return [one.verdict for one in judged(good, tested, **fixed_db).units[len(good) :]]


def test_with_many_units_the_bound_is_the_normal_quantile():
    levels = stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 70, 2)
    [(scatter_db, rise_db)] = prediction_bounds([levels], chance=0.01, assumed_db=1)
    assert (scatter_db, rise_db) == pytest.approx((2, 2.326 * 2), rel=0.005)


@pytest.mark.parametrize(
    ("count", "meshes", "scatter_db"), [(2, 2, 1), (5, 6, 1), (10, 2, 2), (5, 6, 3)]
)
def test_good_units_fail_about_once_in_a_hundred_at_most(count, meshes, scatter_db):
    rng, chances = np.random.default_rng(0), []
    for _ in range(200):
        good = [unit(*rng.normal(70, scatter_db, meshes)) for _ in range(count)]
        limits_db = [limit.learnt_db for limit in judged(good, []).limits]
        chances.append(1 - stats.norm.cdf(limits_db, 70, scatter_db).prod())
    assert np.mean(chances) < 0.015


def test_the_lower_of_the_learnt_and_the_fixed_limit_applies():
    good = [unit(70, 50)] * 8
    assert verdicts(good, [unit(72.9, 50), unit(70, 56)]) == ["pass", "fail"]
    assert verdicts(good, [unit(71.5, 50), unit(70, 56)], m0=71, m1=99) == ["fail", "fail"]


def test_each_selection_and_speed_has_its_own_limits_or_is_not_passed():
    good = [unit(70)] * 5 + [unit(80, selection="high")] * 5 + [unit(85, input_rpm=3000.0)] * 5
    tested = [unit(80), unit(80, selection="high"), unit(85, input_rpm=2950.0)]
    tested += [unit(70, selection="other"), unit(70, input_rpm=700.0), unit(40)]
    assert verdicts(good, tested) == ["fail", "pass", "pass", "error", "error", "error"]


def test_an_uncalibrated_unit_does_not_slip_under_a_fixed_limit():
    odd = unit(-20, level_unit="dBFS", weighted_unit="dBFS, A-weighted")
    assert verdicts([], [unit(70), unit(90), odd], m0=80) == ["pass", "fail", "error"]
    assert "not calibrated" in judged([], [odd], m0=80).warnings[0]


def test_a_shared_tone_that_changes_hands_is_no_louder():
    both = {"rivals": ("meshes.0", "meshes.1")}
    tested = [unit(57, 70, **both), unit(78, 65, **both)]
    assert verdicts([unit(70, 57, **both)] * 8, tested) == ["pass", "fail"]


def test_a_defect_of_the_good_units_counts_only_if_clearly_worse():
    def eccentric(confidence):
        return unit(70, defects=(Defect("gears.a", "eccentricity", confidence),))

    tested = [eccentric(0.4), eccentric(0.7), eccentric(0.99)]
    assert verdicts([eccentric(0.6)] * 5, tested) == ["pass", "pass", "fail"]
    assert verdicts([eccentric(0.6)] + [unit(70)] * 9, tested) == ["pass", "fail", "fail"]
    assert verdicts([], tested) == ["pass", "fail", "fail"]
    assert "defects alone" in batch_report(judged([], tested)).headline


def test_a_recording_that_hardly_fits_passes_only_if_the_good_ones_are_like_it():
    odd = unit(70, poor_fit=True)
    assert verdicts([], [odd]) == verdicts([unit(70)] * 5, [odd]) == ["error"]
    assert verdicts([odd] * 5, [odd]) == ["pass"]


def test_a_loud_baseline_is_pointed_out():
    assert "Baseline u5" in judged([unit(70)] * 5 + [unit(80)], []).warnings[0]


def test_drift_and_outliers_are_found_where_they_were_put():
    levels = np.random.default_rng(1).normal(70, 0.3, (60, 2))
    levels[:, 0] += np.linspace(0, 3, 60)
    levels[[7, 40], 1] += [6, -6]
    drifting, steady = level_series(judged([], [unit(*row) for row in levels]))
    assert drifting.drift_db == pytest.approx(3, abs=0.4)
    assert (drifting.outliers, steady.outliers, steady.drift_db) == ((), (7, 40), None)


@pytest.mark.parametrize("name", ["=A", "<b>3档_Prüfstand"])
def test_names_stay_text(name):
    batch = judged([unit(-70)] * 8, [unit(-60)], name=name)
    last = list(csv.reader(io.StringIO(results_csv(batch).decode("utf-8-sig"))))[-1]
    assert (last[0], last[9]) == ("'" * (name == "=A") + name + "8", "-60.0")
    report = batch_report(batch)
    cell = openpyxl.load_workbook(io.BytesIO(render_workbook(report)))["Results"]["A10"]
    assert (cell.value, cell.data_type) == (name + "8", "s")
    assert "<b>3" not in render_html(report)


def test_signals_written_from_formulas_get_their_part_blamed(reducer, running):
    made = [running(seconds=2, seed=seed) for seed in range(9)]
    made[6] = running(seconds=2, seed=6, fast=2.0)
    made[7].order(1, 0.4)
    made[8].impacts(3.585, jitter=0.005)
    units = [(str(at), at < 5, lambda one=one: [one.run()]) for at, one in enumerate(made)]
    results = judge_units(reducer, units).units[5:]
    assert [[(c.component, c.fault) for c in one.causes[:1]] for one in results] == [
        [],
        [("meshes.fast", "whine")],
        [("shafts.in", "unbalance")],
        [("bearings.front", "outer_race")],
    ]


@pytest.mark.parametrize(("in_good", "verdict"), [(0.0, "fail"), (0.2, "pass")])
def test_a_bearings_hint_fails_a_unit_only_far_over_the_good_ones(in_good, verdict):
    def ticking(confidence):
        defect = Defect("bearings.b", "outer_race", confidence, (), "ticks")
        return unit(70, defects=(defect,) if confidence else ())

    assert verdicts([ticking(in_good), ticking(0), ticking(0)], [ticking(0.3)]) == [verdict]
