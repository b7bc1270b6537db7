import pytest
from pytest import approx

from geartrain import InputError, frequencies, gearbox_from_dict, load_gearbox
from geartrain.doubts import doubts
from geartrain.views.frequencies import frequencies_report

INDUCTION = {"shaft": "a", "pole_pairs": 2, "stator_slots": 36, "rotor_bars": 28}


def box(**tables):
    return gearbox_from_dict(
        {
            "input": "a",
            "input_rpm": 1470,
            "shafts": {"a": {}, "b": {}},
            "gears": {"p": {"shaft": "a", "teeth": 20}, "w": {"shaft": "b", "teeth": 50}},
            "meshes": {"m": {"gears": ["p", "w"]}},
            **tables,
        }
    )


def lines_hz(gearbox, component, **speed):
    lines = frequencies(gearbox, **speed).lines
    return {line.label: line.hz for line in lines if line.component == component}


def test_a_mains_motor_has_fixed_supply_lines_and_sidebands_twice_the_supply_apart():
    hz = lines_hz(box(motors={"m": INDUCTION | {"supply_hz": 50}}), "motors.m")
    expected = {
        "2 × supply": 100,
        "6 × supply": 300,
        "1 × pole order": 4 * 24.5,
        "1 × slot pass": 36 * 24.5,
        "1 × bar pass − 2 × supply": 28 * 24.5 - 100,
        "2 × bar pass + 4 × supply": 56 * 24.5 + 200,
    }
    assert {label: hz[label] for label in expected} == approx(expected)


@pytest.mark.parametrize("rpm", [1500, 6000])
def test_behind_an_inverter_the_fan_opens_with_the_motors_own_speed(rpm):
    motor = {"shaft": "b", "pole_pairs": 3, "switching_hz": 8000}
    hz, supply_hz = (
        lines_hz(box(motors={"m": motor}), "motors.m", input_rpm=rpm),
        3 * 0.4 * rpm / 60,
    )
    assert hz["1 × switching"] == 8000
    assert hz["1 × switching − 3 × supply"] == approx(8000 - 3 * supply_hz)
    assert hz["2 × switching + 2 × supply"] == approx(16000 + 2 * supply_hz)
    assert hz["6 × supply"] == approx(6 * supply_hz)


@pytest.mark.parametrize(("order", "hz"), [(6, 8400), (-6, 7600)])
def test_a_source_adds_its_order_to_its_frequency(order, hz):
    gearbox = box(sources={"s": {"hz": 8000, "shaft": "a", "order": order}})
    assert lines_hz(gearbox, "sources.s", input_rpm=4000)["1 × source"] == approx(hz)


def test_the_reference_inverter_sideband(shared):
    gearbox = load_gearbox(shared / "inputs" / "ev_inverter.toml")
    assert lines_hz(gearbox, "sources.pwm_upper")["1 × source"] == approx(8400)


def test_the_report_lists_a_motor_and_its_slots_coincide_with_a_mesh():
    gearbox = box(motors={"m": INDUCTION | {"stator_slots": 20}})
    [table] = next(s for s in frequencies_report(gearbox).sections if s.title == "Motors").blocks
    assert ["m", "1 × slot pass", approx(490), approx(20)] in table.rows
    groups = [{(one.component, one.kind) for one in g} for g in frequencies(gearbox).coincidences]
    assert {("meshes.m", "mesh"), ("motors.m", "slot")} in groups


@pytest.mark.parametrize(
    ("tables", "place", "said"),
    [
        ({"motors": {"m": INDUCTION | {"shaft": "c"}}}, "motors.m.shaft", "no shaft 'c'"),
        ({"motors": {"m": {"shaft": "a"}}}, "motors.m.pole_pairs", "missing"),
        ({"motors": {"m": INDUCTION | {"switching_hz": 4}}}, "motors.m.switching_hz", "4000"),
        ({"motors": {"m": INDUCTION | {"supply_Hz": 4}}}, "motors.m.supply_Hz", "supply_hz"),
        ({"sources": {"s": {"shaft": "a", "order": -6}}}, "sources.s.order", "above 0"),
        ({"sources": {"s": {"shaft": "a", "hz": 50}}}, "sources.s", "shaft and order"),
    ],
)
def test_a_slip_names_its_key(tables, place, said):
    with pytest.raises(InputError, match=said) as error:
        box(**tables)
    assert error.value.place == place


def test_poles_given_for_pole_pairs_are_doubted():
    assert doubts(box(motors={"m": INDUCTION | {"supply_hz": 50}})) == []
    [doubt] = doubts(box(motors={"m": INDUCTION | {"supply_hz": 50, "pole_pairs": 4}}))
    assert "motors.m.pole_pairs" in doubt and "750 rpm" in doubt
