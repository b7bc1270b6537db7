import math
from functools import cache

import numpy as np
import pytest

from benchmarks.grendele import LISTED, his_brief, his_plan, passes
from geardesign.sizing import brief_from_dict
from geardesign.sizing.search import plan_cost, search_plans
from geardesign.sizing.search.toothings import MODULES_MM
from geardesign.strength import rate
from geartrain.gearbox_file import gearbox_from_dict

pytestmark = pytest.mark.slow

CAR = {
    "layout": "automotive",
    "input_torque_nm": 200,
    "input_rpm": 2500,
    "ratios": [3.5, 1.9, 1.2, 0.85],
    "reverse_ratio": 3.3,
    "final_drive_ratio": 4.1,
    "ratio_tolerance": 0.01,
    "centre_distance_mm": 105,
    "bearing_life_h": 5000,
}
REDUCER = {"layout": "industrial", "input_torque_nm": 60, "input_rpm": 1450, "helix_angle_deg": 15}


@cache
def car_plans():
    return search_plans(brief_from_dict(CAR)).plans


def reducer_plans(**keys):
    return search_plans(brief_from_dict(REDUCER | keys)).plans


def assert_axes_suit_the_pairs(plan):
    for pair in plan.pairs:
        apart_mm = math.dist(*(plan.axes_mm[shaft] for shaft in pair.shafts))
        assert apart_mm == pytest.approx(pair.centre_distance_mm, abs=1e-3)
        assert pair.module_mm in MODULES_MM


@pytest.mark.parametrize("listed", LISTED[1:])
def test_grendeles_lengths_and_heights(listed):
    plan = his_plan(his_brief(), listed)
    assert (plan.length_mm, plan.height_mm) == pytest.approx((listed.length_mm, listed.height_mm))


@pytest.mark.parametrize("steel", ["16MnCr5", "34CrMo4"])
def test_a_coaxial_box_no_larger_than_grendeles_smallest_that_passes(steel):
    brief = his_brief(gear_material=steel)
    his = [plan for plan in (his_plan(brief, listed) for listed in LISTED) if passes(plan)]
    ours = search_plans(brief).plans[0]
    assert ours.length_mm <= min(plan.length_mm for plan in his)
    assert ours.height_mm <= min(plan.height_mm for plan in his)
    (z1, z2), (z3, z4) = (pair.teeth for pair in ours.pairs)
    assert z2 * z4 == 11 * z1 * z3
    assert ours.axes_mm["input"] == ours.axes_mm["output"]
    assert_axes_suit_the_pairs(ours)


def test_a_cars_gears_share_one_distance_and_meet_their_ratios():
    assert car_plans()
    for plan in car_plans():
        pairs = {pair.name: pair for pair in plan.pairs}
        assert_axes_suit_the_pairs(plan)
        assert plan.axes_mm["output"] == (105, 0)
        reached = [pairs[name].ratio for name in ("1", "2", "3", "4", "final")]
        assert reached == pytest.approx([*CAR["ratios"], 4.1], rel=0.01)
        assert pairs["Ra"].ratio * pairs["Rb"].ratio == pytest.approx(3.3, rel=0.01)
        assert pairs["Ra"].tip_mm[0] + pairs["Rb"].tip_mm[1] < 2 * 105


def test_the_quiet_plan_has_no_common_factors_and_more_overlap_than_the_light_one():
    quiet, light = (min(car_plans(), key=lambda p: plan_cost(p, t)) for t in ("quiet", "mass"))

    def overlap(plan):
        sines = [np.sin(np.radians(pair.helix_angle_deg)) for pair in plan.pairs]
        return np.mean([p.face_width_mm / p.module_mm for p in plan.pairs] * np.array(sines))

    assert all(math.gcd(*pair.teeth) == 1 for pair in quiet.pairs)
    assert quiet.noise_index_db < light.noise_index_db
    assert quiet.gear_mass_kg > light.gear_mass_kg
    assert overlap(quiet) > overlap(light)


@pytest.mark.parametrize(
    ("ratio", "same_direction", "distance_mm"),
    [(4, False, 160), (20, True, None), (40, False, 900), (12, True, 170), (0.3, None, None)],
)
def test_a_reducer_meets_ratio_direction_and_distance(ratio, same_direction, distance_mm):
    keys = {"same_direction": same_direction, "centre_distance_mm": distance_mm}
    plans = reducer_plans(ratio=ratio, **keys)
    assert plans
    for plan in plans:
        assert_axes_suit_the_pairs(plan)
        assert math.prod(pair.ratio for pair in plan.pairs) == pytest.approx(ratio, rel=0.02)
        assert same_direction in (None, len(plan.pairs) % 2 == 0)
        apart_mm = math.dist(plan.axes_mm["input"], plan.axes_mm["output"])
        assert distance_mm in (None, pytest.approx(apart_mm, abs=1e-3))
        for before, after in zip(plan.pairs, plan.pairs[1:], strict=False):
            assert before.tip_mm[1] / 2 + 8 < after.centre_distance_mm


def test_the_width_is_about_the_least_that_rate_accepts():
    (pair,) = reducer_plans(ratio=3, stages=1, input_torque_nm=900, prefer="mass")[0].pairs

    def reserve(width_mm):
        form = {"module_mm": pair.module_mm, "pressure_angle_deg": pair.pressure_angle_deg}
        form |= {"helix_angle_deg": 15, "face_width_mm": width_mm, "material": "16MnCr5"}
        form |= {"accuracy_grade": 6, "flank_roughness_rz_um": 3, "crowning_um": 10}
        gears = {
            name: {"shaft": name, "teeth": pair.teeth[side], "profile_shift": pair.shifts[side]}
            | {"tip_diameter_mm": pair.tip_mm[side], **form}
            for side, name in enumerate("ab")
        }
        keys = {"input": "a", "output": "b", "input_rpm": 1450, "input_torque_nm": 900}
        keys |= {"shafts": {"a": {}, "b": {}}, "gears": gears}
        margins = rate(gearbox_from_dict(keys | {"meshes": {"m": {"gears": ["a", "b"]}}})).margins
        return min(one.check.value / one.check.limit for one in margins)

    assert reserve(pair.face_width_mm) >= 1 > reserve(0.75 * pair.face_width_mm)


@pytest.mark.parametrize(
    ("keys", "binding"),
    [
        (CAR | {"centre_distance_mm": 50}, "centre_distance_mm"),
        (CAR | {"ratios": [3.14159, 1], "ratio_tolerance": 0}, "ratio_tolerance"),
        (REDUCER | {"ratio": 30, "stages": 1}, "stages"),
        (REDUCER | {"ratio": 3, "stages": 1, "max_height_mm": 40}, "max_height_mm"),
        (REDUCER | {"layout": "coaxial", "ratio": 400}, "ratio"),
    ],
)
def test_an_empty_search_names_the_key_that_binds(keys, binding):
    search = search_plans(brief_from_dict(keys))
    assert (search.plans, search.obstacle_key) == ((), binding)


def test_a_pitch_line_too_fast_blames_the_speed():
    # Equal wheels 500 mm apart run at π × 0.5 m × 3000 / 60 s = 79 m/s.
    keys = {"layout": "industrial", "input_torque_nm": 2000, "ratio": 1, "stages": 1}
    keys |= {"centre_distance_mm": 500, "input_rpm": 1000}
    assert search_plans(brief_from_dict(keys)).plans
    assert search_plans(brief_from_dict(keys | {"max_rpm": 3000})).obstacle_key == "max_rpm"
