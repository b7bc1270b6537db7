"""The STEP file, read back and measured."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from geardesign.cad.bodies import assembly_of
from geardesign.cad.step import step_files
from geartrain import limits

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def step(solids, small, tmp_path_factory):
    from benchmarks import cad_reading

    written = step_files(assembly_of(small()))
    assert not written.warnings
    path = tmp_path_factory.mktemp("step") / "assembly.step"
    path.write_bytes(written.files[0].content)
    parts = cad_reading.read_solids(path)
    return SimpleNamespace(text=path.read_text("ascii"), parts=parts, **vars(cad_reading))


def test_each_part_is_one_named_solid_in_millimetres(step):
    assert set(step.parts) == {
        *("shafts_in", "shafts_out", "gears_wheel", "gears_splined", "gears_annulus"),
        *("keys_wheel", "bearings_in_A", "bearings_out_A"),
    }
    assert step.text.count("MANIFOLD_SOLID_BREP") == len(step.parts)
    assert all(part.is_valid for part in step.parts.values())
    assert "SI_UNIT(.MILLI.,.METRE.)" in step.text
    assert r"'Pr\X2\00FC\X0\fstand 3\X2\6863\X0\ ''a'''" in step.text


def test_shafts_and_gears_have_the_files_sizes(step, small):
    assert max(error_mm for _, error_mm in step.size_errors_mm(small(), step.parts)) < 1e-5
    wider = dict(step.size_errors_mm(small({"gears.wheel.face_width_mm": 15}), step.parts))
    assert wider["wheel tip"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("part", "start", "radii_mm"),
    [
        ("shafts_in", (25, 0, 0), [4, 12]),
        ("bearings_in_A", (14, 0, 0), [10, 21]),  # a 6004 is 20 x 42 x 12
        ("shafts_out", (41, 36, 48), [8.5]),  # DIN 6885-1, 25 mm: key 8 x 7, t1 = 4, t2 = 3.3
        ("keys_wheel", (41, 36, 48), [8.5, 15.5]),
        ("gears_wheel", (29, 36, 48), [15.8, 21]),
        ("shafts_out", (90, 36, 48), [10]),
    ],
)
def test_bores_keyways_and_hubs(step, part, start, radii_mm):
    assert step.crossings_mm(step.parts[part], start, (0, 1, 0)) == pytest.approx(radii_mm)


@pytest.mark.parametrize(
    ("part", "name", "xs_mm"),
    [
        ("shafts_in", "pinion", (33, 40, 47.5)),
        ("gears_wheel", "wheel", (35, 46)),
        ("gears_splined", "splined", (90,)),
    ],
)
def test_flanks_are_involute_helicoids_of_the_right_hand_and_thickness(
    step, small, part, name, xs_mm
):
    """A tangent to the base circle meets involutes a base pitch apart, and unwinds with them."""
    gearbox = small()
    gear, axis_mm = gearbox.gears[name], gearbox.shafts[gearbox.gears[name].shaft].axis_mm
    helix, normal = math.radians(gear.helix_angle_deg), math.radians(20)
    transverse = math.atan(math.tan(normal) / math.cos(helix))
    radius_mm = gear.teeth * gear.module_mm / math.cos(helix) / 2
    base_mm = radius_mm * math.cos(transverse)
    thickness_mm = gear.module_mm * (math.pi / 2 + 2 * gear.profile_shift * math.tan(normal)) - 0.08
    at_base_rad = thickness_mm / math.cos(helix) / radius_mm
    at_base_rad += 2 * (math.tan(transverse) - transverse)
    phase_rad = next(g.phase_rad for g in assembly_of(gearbox).gears if g.name == name)
    middle_mm = gearbox.shafts[gear.shaft].start_mm + gear.position_mm
    twist = math.tan(helix) / radius_mm * (-1 if gear.hand == "left" else 1)
    for x_mm in xs_mm:
        for roll_rad in (0.3, 0.45):
            for side in (1, -1):
                centre_rad = phase_rad + twist * (x_mm - middle_mm) + 5 * math.tau / gear.teeth
                foot = np.exp(1j * (centre_rad + side * (at_base_rad / 2 - roll_rad)))
                start, along = complex(*axis_mm) + base_mm * foot, 1j * side * foot
                found_mm = step.crossings_mm(
                    step.parts[part], (x_mm, start.real, start.imag), (0, along.real, along.imag)
                )
                assert min(abs(mm - base_mm * roll_rad) for mm in found_mm) < 5e-4


def test_no_two_solids_overlap(step):
    """The ring gear is slow to intersect, so the next test measures its gaps instead."""
    shared_mm3 = step.overlaps_mm3({n: p for n, p in step.parts.items() if n != "gears_annulus"})
    assert {("shafts_in", "gears_wheel"), ("shafts_out", "gears_splined")} <= set(shared_mm3)
    assert max(shared_mm3.values()) < 1e-6


@pytest.mark.parametrize("side", [1, -1])
def test_the_ring_gear_has_half_the_backlash_on_each_line_of_action(step, side):
    along = np.array([0, side * math.cos(math.radians(20)), math.sin(math.radians(20))])
    start = np.array([90, 36, 48 - 17 * 3 / 2]) - 5 * along
    pinion_mm, ring_mm = (
        step.crossings_mm(step.parts[name], tuple(start), tuple(along))
        for name in ("gears_splined", "gears_annulus")
    )
    gap_mm = min((one - other for one in pinion_mm for other in ring_mm), key=abs)
    assert gap_mm == pytest.approx(0.08 * math.cos(math.radians(20)), abs=5e-4)


def test_a_gear_out_of_phase_would_overlap(step, solids):
    turned = step.parts["gears_wheel"].rotate(solids.Axis((0, 36, 48), (1, 0, 0)), 0.5)
    assert step.shared_volume_mm3(turned, step.parts["shafts_in"]) > 1


def test_too_many_teeth_are_a_warning(small, monkeypatch):
    monkeypatch.setattr(limits, "STEP_TEETH", 50)
    written = step_files(assembly_of(small()))
    assert not written.files
    assert "91 teeth are more than 50" in written.warnings[0]
