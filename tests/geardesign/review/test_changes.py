"""Each cause is planted in a small gearbox, and its cure is shown by an analysis of its own."""

import math

import pytest

from dynamics.excitation import mesh_cycle
from dynamics.geared import bearing_force_lines, forces_against_speed
from dynamics.statics import statics
from geardesign.cad.bodies import assembly_of
from geardesign.cad.clashing import clashes
from geardesign.review import release_check
from geardesign.review.causes.results import Cause
from geardesign.review.changes import propose_changes, proposing
from geardesign.review.damping import DAMPING
from geardesign.review.suspect import HeardLine, Suspect
from geartrain import gearbox_from_dict, parse_gearbox
from geartrain.gearbox_file import gearbox_to_dict, gearbox_to_toml
from geartrain.involute import pair_geometry
from tolerance.backlash import backlash

pytestmark = pytest.mark.slow

TORQUE_NM = 60


def reducer(*, teeth=(37, 53), length_mm=140, body_mm=30, at_mm=70, pinion=(), wheel=(), **top):
    def shaft(y_mm, middle_mm):
        lengths, diameters = (20, length_mm - 40, 20), (25, middle_mm, 25)
        sections = [
            {"length_mm": length, "diameter_mm": diameter, "fillet_mm": 1}
            for length, diameter in zip(lengths, diameters, strict=True)
        ]
        return {"axis_mm": [y_mm, 0], "material": "42CrMo4", "sections": sections}

    def gear(on, count, seat_mm):
        return {
            **{"shaft": on, "teeth": count, "module_mm": 2.5, "face_width_mm": 26},
            **{"position_mm": at_mm, "material": "18NiCrMo5", "hardness": 700},
            **{"accuracy_grade": 6, "thickness_allowance": "24b", "flank_roughness_rz_um": 3},
            **{"bore_fit": f"{seat_mm}H7/k6", "joint": {"kind": "key"}},
        }

    def bearing(on, position_mm, **keys):
        return {
            **{"shaft": on, "designation": "6205", "position_mm": position_mm, **keys},
            **{"radial_stiffness_n_per_um": 110, "clearance_class": "C3", "seat_offset_um": 5},
            **{"shaft_fit": "k5", "housing_fit": "J6", "inner_ring_warmer_k": 5},
        }

    distance_mm = 1.25 * sum(teeth)
    mesh = {"gears": ["pinion", "wheel"], "centre_distance_mm": distance_mm}
    mesh |= {"centre_tolerance": "js6", "axis_skew_um_per_mm": 0.1} | top.pop("mesh", {})
    return gearbox_from_dict(
        {
            **{"input": "A", "output": "B", "input_rpm": 1000, "input_torque_nm": TORQUE_NM},
            "shafts": {"A": shaft(0, body_mm), "B": shaft(distance_mm, 40)},
            "gears": {
                "pinion": gear("A", teeth[0], body_mm) | dict(pinion),
                "wheel": gear("B", teeth[1], 40) | dict(wheel),
            },
            "meshes": {"m": mesh},
            "bearings": {
                **{f"{on}_left": bearing(on, 12.5, locating=True) for on in "AB"},
                **{f"{on}_right": bearing(on, length_mm - 12.5) for on in "AB"},
            },
            "service": {"life_h": 2000},
            **top,
        }
    )


def edited(gearbox, edit):
    keys = gearbox_to_dict(gearbox)
    edit(keys)
    return gearbox_from_dict(keys)


def cause(kind, component="meshes.m", verdict="likely", score=0.9, mesh="m", **figures):
    return Cause(kind, component, mesh, verdict, score, "", "", figures)


def proposed(gearbox, *causes, rpm=1000.0):
    line = HeardLine("run", "default", rpm, gearbox.gears["pinion"].teeth * rpm / 60, "m", 1, 1.0)
    return propose_changes(gearbox, Suspect("meshes.m", None, 0.9, (), ("m",), (line,)), causes)


def only(changes, kind):
    return next(one for one in changes if one.kind == kind)


def released(change, old):
    """The design as saved and loaded, once it passes as much of the check as the old one."""
    new = parse_gearbox(gearbox_to_toml(change.gearbox))
    assert gearbox_to_dict(new) == gearbox_to_dict(change.gearbox)
    check = release_check(new)
    assert check.passed, check.failures
    assert len(check.not_checked) <= len(release_check(old).not_checked)
    assembly = assembly_of(new)
    assert (clashes(assembly), assembly.doubts) == ((), ())
    return new


def tone_n(gearbox, rpm):
    return bearing_force_lines(gearbox, input_rpm=rpm, damping=DAMPING)[0].total_n


def misalignment_um(gearbox):
    return statics(gearbox).alignments["m"].misalignment_um


def normal_n(teeth=37):
    return 2000 * TORQUE_NM / (2.5 * teeth * math.cos(math.radians(20)))


def lopsided(**pinion):
    wheel = {"profile_shift": 0.3, "joint": {"kind": "key", "count": 2}}
    return reducer(teeth=(26, 67), pinion={"profile_shift": -0.3, **pinion}, wheel=wheel)


def with_second_pinion(keys):
    keys["shafts"]["C"] = {}
    keys["gears"]["third"] = {"shaft": "C", "teeth": 31, "module_mm": 2.5}
    keys["gears"]["third"]["thickness_allowance"] = "24b"
    keys["meshes"]["side"] = {"gears": ["wheel", "third"]}


def test_shifts_balance_the_sliding_on_the_same_centre_distance():
    old = lopsided()
    new = released(only(proposed(old, cause("sliding")), "shifts"), old)
    pair = pair_geometry(new, "m")
    assert min(pair_geometry(old, "m").root_sliding) < -4
    assert pair.root_sliding[0] == pytest.approx(pair.root_sliding[1], abs=0.01)
    assert pair.tight_centre_distance_mm == pytest.approx(116.25, abs=1e-3)


def test_a_pinned_shift_is_never_moved():
    assert proposed(lopsided(shift_pinned=True), cause("sliding")) == []


def test_the_mate_of_a_shared_gear_follows_its_shift():
    old = edited(lopsided(), with_second_pinion)
    new = only(proposed(old, cause("sliding")), "shifts").gearbox
    assert new.gears["third"].profile_shift != 0
    before, after = (pair_geometry(one, "side").centre_distance_mm for one in (old, new))
    assert after == pytest.approx(before, abs=1e-3)


def test_shifts_that_suit_a_wide_centre_distance_restore_contact_and_close_the_gap():
    def widen(keys):
        keys["meshes"]["m"]["centre_distance_mm"] = keys["shafts"]["B"]["axis_mm"][0] = 114

    old = edited(reducer(), widen)
    assert pair_geometry(old, "m").transverse_contact_ratio < 1.2
    pair = pair_geometry(released(only(proposed(old, cause("contact_ratio")), "shifts"), old), "m")
    assert pair.transverse_contact_ratio > 1.55
    tight = only(proposed(old, cause("much_backlash")), "shifts").gearbox
    assert pair_geometry(tight, "m").normal_backlash_mm == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("kind", "code"), [("little_backlash", "24h"), ("much_backlash", "24a")])
def test_allowances_leave_the_recommended_backlash_and_no_more(kind, code):
    old = reducer(pinion={"thickness_allowance": code}, wheel={"thickness_allowance": code})
    assert release_check(old).passed == (kind == "much_backlash")
    new = released(only(proposed(old, cause(kind)), "allowances"), old)
    recommended_mm = 2 / 3 * (0.06 + 0.0005 * 112.5 + 0.03 * 2.5)
    least_mm = backlash(new).meshes["m"].normal_backlash_mm.worst_case.min
    assert recommended_mm <= least_mm <= recommended_mm + 0.002


def test_thicker_teeth_leave_the_other_mesh_of_a_shared_gear_its_backlash():
    old = edited(reducer(wheel={"thickness_allowance": "24a"}), with_second_pinion)
    old = edited(old, lambda keys: keys["gears"]["third"].update(thickness_allowance="24h"))
    new = only(proposed(old, cause("much_backlash")), "allowances").gearbox
    side = backlash(new).meshes["side"]
    assert side.normal_backlash_mm.worst_case.min >= side.recommended_min_mm


def test_relief_lowers_the_transmission_error_from_half_to_full_load():
    old = reducer()
    new = released(only(proposed(old, cause("relief")), "relief"), old)
    for share in (0.55, 0.7, 0.95):
        before, after = (
            mesh_cycle(one, "m", normal_load_n=share * normal_n()).peak_to_peak_um
            for one in (old, new)
        )
        assert after < 0.7 * before
    assert proposed(new, cause("relief")) == []


@pytest.fixture(scope="module")
def slender():
    old = reducer(length_mm=400, at_mm=80)
    return old, proposed(old, cause("misalignment", "shafts.A"))


def test_a_third_bearing_straightens_a_slender_shaft(slender):
    old, changes = slender
    new = released(only(changes, "bearing"), old)
    assert new.bearings["A_middle"].clearance_class == "C3"
    assert not new.bearings["A_middle"].locating
    assert misalignment_um(new) < 0.5 * misalignment_um(old)


def test_a_thicker_shaft_keeps_its_seats_and_takes_the_bore_along(slender):
    old, changes = slender
    new = released(only(changes, "shaft"), old)
    left, body, right = (one.diameter_mm for one in new.shafts["A"].sections)
    assert (left, right) == (25, 25)
    assert 30 < body < 36, "a higher shoulder would rub the bearing's seal"
    assert new.gears["pinion"].bore_fit == f"{body:g}H7/k6"
    assert misalignment_um(new) < 0.8 * misalignment_um(old)


def test_crowning_takes_the_load_off_the_end_of_the_face(slender):
    old, changes = slender
    new = released(only(changes, "relief"), old)
    before, after = (
        mesh_cycle(one, "m", normal_load_n=normal_n(), misalignment_um=misalignment_um(old))
        .slice_load_n.sum(axis=(0, 1))
        .max()
        for one in (old, new)
    )
    assert after < 0.85 * before


def test_a_shaft_is_not_thickened_into_the_rim_of_a_small_pinion():
    old = reducer(teeth=(20, 67), length_mm=400, at_mm=80)
    changes = proposed(old, cause("misalignment", "shafts.A", mesh=None))
    assert [one.kind for one in changes] == ["bearing"]


def test_splines_follow_a_thicker_shaft_and_carry_no_bearing():
    splined = {
        "bore_fit": None,
        "joint": {"kind": "involute_spline", "module_mm": 1, "teeth": 30},
        "spline": {"pitch_diameter_mm": 30, "pressure_angle_deg": 30, "backlash_um": [10, 40]},
    }
    old = reducer(length_mm=400, at_mm=80, pinion=splined)
    (change,) = proposed(old, cause("misalignment", "shafts.A", mesh=None))
    new = released(change, old)
    body_mm, pinion = new.shafts["A"].sections[1].diameter_mm, new.gears["pinion"]
    assert pinion.joint.teeth == pinion.spline.pitch_diameter_mm == body_mm > 30


def test_a_third_bearing_gets_a_seat_where_no_bore_suits_the_shaft():
    old = reducer(length_mm=400, at_mm=80, body_mm=28)
    new = released(
        only(proposed(old, cause("misalignment", "shafts.A", mesh=None)), "bearing"), old
    )
    assert [one.diameter_mm for one in new.shafts["A"].sections] == [25, 28, 30, 28, 25]
    assert sum(one.length_mm for one in new.shafts["A"].sections) == pytest.approx(400)


@pytest.fixture(scope="module")
def resonant():
    old = reducer(input_rpm_range=[500, 4000])
    sweep = forces_against_speed(old, rpm_range=(1200, 3000), damping=DAMPING)
    rpm = float(sweep.rpm[(sweep.bearing_n[:, 0, 0] ** 2).sum(axis=1).argmax()])
    assert 1250 < rpm < 2900
    return old, rpm, proposed(old, cause("resonance", "shafts.B"), rpm=rpm)


def test_the_quiet_speed_lies_outside_the_band_round_the_peak(resonant):
    old, rpm, changes = resonant
    change = only(changes, "speed")
    assert change.gearbox == old
    assert change.avoid_rpm[0] < rpm < change.avoid_rpm[1]
    assert not change.avoid_rpm[0] < change.input_rpm < change.avoid_rpm[1]
    assert tone_n(old, change.input_rpm) < 0.5 * tone_n(old, rpm)


@pytest.mark.parametrize("kind", ["teeth", "bearing"])
def test_other_teeth_or_stiffer_bearings_part_the_line_from_the_mode(resonant, kind):
    old, rpm, changes = resonant
    assert tone_n(released(only(changes, kind), old), rpm) < 0.7 * tone_n(old, rpm)


def test_no_faster_speed_is_proposed_without_a_range_that_allows_it():
    line = cause("resonance", "shafts.A", mesh=None, peak_rpm=950.0)
    assert proposed(reducer(), line)[0].input_rpm == 808
    assert proposed(reducer(input_rpm_range=[500, 1500]), line)[0].input_rpm == 1092
    assert proposed(reducer(input_rpm_range=[900, 1050]), line) == []


def test_other_teeth_lose_the_common_factor_and_keep_ratio_and_distance():
    old = reducer(teeth=(36, 54))
    change = only(proposed(old, cause("common_factor")), "teeth")
    new = released(change, old)
    pinion, wheel = (new.gears[name].teeth for name in ("pinion", "wheel"))
    assert math.gcd(pinion, wheel) == 1
    assert wheel / pinion == pytest.approx(1.5, rel=0.02)
    assert f"{wheel / pinion:.4f}" in change.detail
    assert pair_geometry(new, "m").tight_centre_distance_mm == pytest.approx(112.5, abs=1e-3)


def test_a_gear_that_serves_two_meshes_keeps_its_teeth():
    old = edited(reducer(teeth=(62, 54)), with_second_pinion)
    new = only(proposed(old, cause("common_factor")), "teeth").gearbox
    assert new.gears["wheel"] == old.gears["wheel"]
    assert new.gears["pinion"].teeth == 61


def test_a_finer_grade_and_a_closer_fit_narrow_the_backlash_that_runout_takes():
    old = reducer(wheel={"runout_um": 70, "bore_fit": "40H8/f7"})
    new = released(only(proposed(old, cause("runout", "gears.wheel")), "grade"), old)
    assert (new.gears["wheel"].runout_um, new.gears["wheel"].bore_fit) == (None, "40H7/k6")
    before, after = (backlash(one).meshes["m"].normal_backlash_mm.worst_case for one in (old, new))
    assert after.width < before.width - 0.05


def test_play_in_splines_is_narrowed_and_the_grade_left_alone():
    spline = {"pitch_diameter_mm": 40, "pressure_angle_deg": 30, "backlash_um": [10, 90]}
    old = reducer(wheel={"bore_fit": None, "spline": spline})
    play = cause("runout", "gears.wheel", play_um=78.0, allowed_runout_um=26.0)
    wheel = only(proposed(old, play), "grade").gearbox.gears["wheel"]
    assert (wheel.spline.backlash_um, wheel.accuracy_grade) == ((10, 50), 6)


def test_the_likeliest_cause_is_answered_first_and_an_unlikely_one_never(monkeypatch):
    old = lopsided(runout_um=60)
    causes = [
        cause("runout", "gears.pinion", verdict="possible", score=0.5),
        cause("much_backlash", verdict="unlikely", score=0.1),
        cause("sliding"),
    ]
    assert [one.cause for one in proposed(old, *causes)] == ["sliding", "runout"]
    monkeypatch.setattr(proposing, "MOST_CHANGES", 1)
    assert [one.cause for one in proposed(old, *causes)] == ["sliding"]


KINDS = [
    *("resonance", "little_backlash", "much_backlash", "misalignment", "contact_ratio"),
    *("relief", "sliding", "runout", "common_factor"),
]


@pytest.mark.parametrize("mesh", [{}, {"kind": "belt"}])
def test_tooth_counts_alone_support_no_change(mesh):
    bare = gearbox_from_dict(
        {
            "input": "A",
            "shafts": {"A": {}, "B": {}},
            "gears": {"pinion": {"shaft": "A", "teeth": 20}, "wheel": {"shaft": "B", "teeth": 40}},
            "meshes": {"m": {"gears": ["pinion", "wheel"], **mesh}},
        }
    )
    assert proposed(bare, *(cause(kind, "gears.wheel") for kind in KINDS)) == []


def test_a_planetary_stage_keeps_its_teeth_shafts_and_speed():
    size = {"module_mm": 2, "face_width_mm": 20}
    stage = gearbox_from_dict(
        {
            **{"input": "A", "output": "arm", "input_rpm": 1000, "input_torque_nm": 100},
            "shafts": {
                **{"A": {}, "arm": {}, "case": {"fixed": True}},
                "pin": {"carrier": "arm", "count": 3},
            },
            "gears": {
                "pinion": {"shaft": "A", "teeth": 21, **size},
                "planet": {"shaft": "pin", "teeth": 39, **size},
                "ring": {"shaft": "case", "teeth": 99, "internal": True, **size},
            },
            "meshes": {"m": {"gears": ["pinion", "planet"]}, "o": {"gears": ["planet", "ring"]}},
        }
    )
    kinds = {one.kind for one in proposed(stage, *map(cause, KINDS))}
    assert "relief" in kinds
    assert kinds <= {"relief", "shifts", "allowances"}
