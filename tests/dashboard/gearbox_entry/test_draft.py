import random

import pytest

from dashboard.frame.editor import new_row
from dashboard.gearbox_entry.columns import TABLES
from dashboard.gearbox_entry.draft import Draft
from geartrain.errors import InputError
from geartrain.examples import lathe_text
from geartrain.gearbox_file import gearbox_to_dict, gearbox_to_toml, parse_gearbox

RICH = """
input = "sun"
output = "arm"
[shafts]
sun = { sections = [{ length_mm = 90, diameter_mm = 20 }] }
arm = {}
planet = { carrier = "arm", count = 3 }
[gears]
s = { shaft = "sun", teeth = 20, face_width_mm = 18, rack = { dedendum = 1.4 } }
p = { shaft = "planet", teeth = 31 }
[meshes]
m = { gears = ["s", "p"], efficiency = 0.98 }
[bearings.b]
shaft = "arm"
outer_ring = "gears.p"
orders = { bpfo = 3.5, bpfi = 5.5, bsf = 2.3, ftf = 0.4 }
[sources]
fan = { shaft = "sun", order = 7 }
lower = { shaft = "sun", order = -6, hz = 8000 }
[motors]
drive = { shaft = "sun", pole_pairs = 2, stator_slots = 36, rotor_bars = 28, switching_hz = 4000 }
[selections]
one = ["m"]
neutral = []
"""


def opened(text=RICH):
    return Draft.from_text(text, file="box.toml")


def edit(draft, table, index, cells):
    rows = list(draft.rows[table])
    rows[index] = {**rows[index], **cells}
    draft.store(table, rows)


def test_an_untouched_file_is_saved_as_it_came():
    for text in (RICH, lathe_text()):
        assert opened(text).gearbox().model_dump() == parse_gearbox(text).model_dump()
    assert gearbox_to_toml(opened(lathe_text()).gearbox(), original=lathe_text()) == lathe_text()


def test_the_reference_cases_pass_through_the_tables(shared):
    files = [one for one in (shared / "cases").glob("*.toml") if "brief" not in one.name]
    assert files
    for text in (file.read_text(encoding="utf-8") for file in files):
        assert opened(text).gearbox().model_dump() == parse_gearbox(text).model_dump()


def test_renaming_keeps_unseen_keys_and_every_reference_follows():
    draft = opened()
    names = [("shafts", 0, "sun", "NA"), ("shafts", 1, "arm", "<b>"), ("gears", 0, "s", "$a$")]
    names += [("gears", 1, "p", "1"), ("meshes", 0, "m", "z1*z2*")]
    expected = RICH.replace("gears.p", "gears.1")
    for table, index, old, new in names:
        edit(draft, table, index, {"name": new})
        expected = expected.replace(f'"{old}"', f'"{new}"').replace(f"\n{old} =", f'\n"{new}" =')
    assert gearbox_to_dict(draft.gearbox()) == gearbox_to_dict(parse_gearbox(expected))


@pytest.mark.parametrize("detour", [None, "p"])
def test_references_wait_while_a_name_is_empty_or_taken(detour):
    draft = opened()
    edit(draft, "gears", 0, {"name": detour})
    with pytest.raises(InputError, match=r"row 1 has no name|two rows have this name"):
        draft.gearbox()
    edit(draft, "gears", 0, {"name": "pinion"})
    assert draft.gearbox().meshes["m"].gears == ("pinion", "p")


def test_two_names_can_be_swapped():
    draft = opened()
    edit(draft, "gears", 0, {"name": "p"})
    edit(draft, "gears", 1, {"name": "s"})
    gearbox = draft.gearbox()
    assert [gearbox.gears[name].teeth for name in gearbox.meshes["m"].gears] == [20, 31]
    assert gearbox.bearings["b"].outer_ring == "gears.s"


@pytest.mark.parametrize(
    ("table", "cells", "place"),
    [
        ("gears", {"teeth": "20,5"}, "gears.s.teeth"),
        ("gears", {"module_mm": "two"}, "gears.s.module_mm"),
        ("gears", {"teeth": None}, "gears.s.teeth"),
        ("meshes", {"gears.0": None}, "meshes.m.gears"),
        ("bearings", {"orders.bsf": None}, "bearings.b.orders.bsf"),
    ],
)
def test_a_half_finished_row_is_named_by_its_key(table, cells, place):
    draft = opened()
    edit(draft, table, 0, cells)
    with pytest.raises(InputError) as refusal:
        draft.gearbox()
    assert refusal.value.place.startswith(place)


def test_a_blank_row_is_no_part():
    draft = opened()
    for table in TABLES:
        draft.store(table, [*draft.rows[table], new_row({"fixed": False, "meshes": []})])
    assert draft.gearbox().model_dump() == opened().gearbox().model_dump()


def test_random_edits_give_a_gearbox_or_a_message():
    chance, outcomes = random.Random(1), set()
    values = {
        "number": ["0", "−1", "2,5", "40", "1e300", "nan"],
        "flag": [True, False],
        "choices": [[], ["m"]],
    }
    for _ in range(150):
        draft = opened()
        for table in chance.sample(list(TABLES)[:-1], 2):
            field = chance.choice(draft.fields(table))
            options = values.get(field.kind) or field.options or ["NA", "arm", "p", "a.b"]
            edit(draft, table, 0, {field.key: chance.choice([None, *options])})
        try:
            outcomes.add(type(draft.gearbox()).__name__)
        except InputError:
            outcomes.add("message")
    assert outcomes == {"Gearbox", "message"}
