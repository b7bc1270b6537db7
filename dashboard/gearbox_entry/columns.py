"""The tables in which a gearbox is entered. A dot in a field's key leads into a nested value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from dashboard.frame.editor import Field


@dataclass(frozen=True)
class PartTable:
    """`refers` gives, for each field that names parts, the tables those parts come from."""

    hint: str
    fields: tuple[Field, ...]
    refers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


_NAME = Field("name", "Name")
_SHAFT = Field("shaft", "Shaft", "choice")
_ON_SHAFT = {"shaft": ("shafts",)}
_PER_TURN = "Per turn of the shaft, from the maker's data. Give all four or none."

TOP_NUMBERS = {
    "input_rpm": "Input speed (rpm)",
    "input_power_kw": "Input power (kW)",
    "input_torque_nm": "or torque (N·m)",
}

TABLES = {
    "shafts": PartTable(
        "One row for each shaft; a name is enough. Then choose the input shaft.",
        (
            _NAME,
            Field("fixed", "Fixed", "flag", "Held by the housing, as a planetary ring often is."),
            Field(
                "carrier", "Carrier", help="For a planet: the name of the shaft that carries it."
            ),
            Field("count", "Planets", "number", "For a planet: how many there are."),
        ),
        {"carrier": ("shafts",)},
    ),
    "gears": PartTable(
        "One row for each gear, sprocket or pulley. Its shaft and its teeth are enough.",
        (
            _NAME,
            _SHAFT,
            Field("teeth", "Teeth", "number"),
            Field("internal", "Internal", "flag", "A ring gear."),
            Field("loose", "Loose", "flag", "Turns freely on its shaft unless it is engaged."),
            Field("module_mm", "Module (mm)", "number", "The normal module."),
            Field("profile_shift", "Profile shift", "number"),
            Field("diameter_mm", "Pulley diameter (mm)", "number", "Only if it has no teeth."),
        ),
        _ON_SHAFT,
    ),
    "meshes": PartTable(
        "One row for each pair of gears in contact, and for each belt or chain.",
        (
            _NAME,
            Field("gears.0", "First gear", "choice"),
            Field("gears.1", "Second gear", "choice"),
            Field("kind", "Kind", "choice", "Empty means gear.", ("gear", "belt", "chain")),
            Field("centre_distance_mm", "Centre distance (mm)", "number"),
            Field("limit_db", "Whine limit (dB)", "number", "A louder mesh tone is a finding."),
            Field("belt_teeth", "Belt teeth", "number"),
            Field("length_mm", "Belt length (mm)", "number", "For a belt without teeth."),
            Field("links", "Chain links", "number"),
        ),
        {"gears.0": ("gears",), "gears.1": ("gears",)},
    ),
    "bearings": PartTable(
        "Only listed bearings can be diagnosed. Give a designation such as 6205, or the rolling "
        "elements and both diameters, or the four orders.",
        (
            _NAME,
            _SHAFT,
            Field("designation", "Designation"),
            Field("rolling_elements", "Elements", "number", "Balls or rollers in one row."),
            Field("element_diameter_mm", "Element Ø (mm)", "number"),
            Field("pitch_diameter_mm", "Pitch Ø (mm)", "number"),
            Field("contact_angle_deg", "Contact angle (°)", "number"),
            Field("orders.bpfo", "BPFO", "number", f"Outer race. {_PER_TURN}"),
            Field("orders.bpfi", "BPFI", "number", f"Inner race. {_PER_TURN}"),
            Field("orders.bsf", "BSF", "number", f"One spin of an element. {_PER_TURN}"),
            Field("orders.ftf", "FTF", "number", f"Cage. {_PER_TURN}"),
            Field("outer_ring", "Outer ring in", "choice", "Empty means the housing."),
        ),
        {**_ON_SHAFT, "outer_ring": ("shafts", "gears")},
    ),
    "motors": PartTable(
        "Electric motors, so that their tones are not blamed on the gears. A shaft and the pole "
        "pairs are enough.",
        (
            _NAME,
            _SHAFT,
            Field("pole_pairs", "Pole pairs", "number", "Half the poles: 2 for a four-pole motor."),
            Field("stator_slots", "Stator slots", "number"),
            Field("rotor_bars", "Rotor bars", "number", "Of an induction motor."),
            Field("supply_hz", "Supply (Hz)", "number", "Empty means that it follows the speed."),
            Field("switching_hz", "Switching (Hz)", "number", "The inverter's PWM frequency."),
        ),
        _ON_SHAFT,
    ),
    "sources": PartTable(
        "Other known sounds: a shaft and an order (fan blades), a fixed frequency (mains hum), or "
        "all three for their sum.",
        (_NAME, _SHAFT, Field("order", "Order", "number"), Field("hz", "Frequency (Hz)", "number")),
        _ON_SHAFT,
    ),
    "selections": PartTable(
        "For a gearbox with several speeds: one row for each, with the meshes that it engages. "
        "A mesh that is named neither here nor in a group is always engaged.",
        (_NAME, Field("meshes", "Meshes engaged", "choices")),
        {"meshes": ("meshes",)},
    ),
    "groups": PartTable(
        "Shorter than listing selections: one row for each lever, with the meshes it chooses "
        "between. Every combination is a selection.",
        (_NAME, Field("meshes", "Meshes, one of which is engaged", "choices")),
        {"meshes": ("meshes",)},
    ),
}
