"""The tables of the frequencies report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geartrain.frequency_table import Frequencies, Rotation
from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from geartrain.lines import MESH_HARMONICS
from geartrain.report.model import Block, Cell, Column, Table, Text
from geartrain.separation import SHOWN_IN, MeasurementPlan

_DIRECTIONS = {1: "with the input", -1: "against the input", 0: "at rest"}
_PATTERNS = ("hunting_tooth", "assembly_phase", "planet_pass", "belt_pass")


def shaft_tables(gearbox: Gearbox, result: Frequencies) -> list[Block]:
    """The speed of each shaft, and of each loose gear."""
    rows = [
        _speed_row(name, rotation, _shaft_state(gearbox, result, name))
        for name, rotation in result.shafts.items()
    ]
    loose = [
        _speed_row(name, rotation, _DIRECTIONS[rotation.direction])
        for name, rotation in result.gears.items()
        if gearbox.gears[name].loose
    ]
    columns = [Column("rpm", 1), Column("Hz", 2), Column("Order", 4), Column("Turns")]
    note = "An order counts turns per turn of the input."
    if any(shaft.carrier for shaft in gearbox.shafts.values()):
        note += " A planet's speed is seen from the housing."
    blocks: list[Block] = [Table("Shafts", [Column("Shaft"), *columns], rows, note)]
    return [*blocks, Table("Loose gears", [Column("Gear"), *columns], loose)] if loose else blocks


def _speed_row(name: str, rotation: Rotation, state: str) -> list[Cell]:
    if state == "not driven":
        return [name, None, None, None, state]
    return [name, rotation.rpm, rotation.hz, rotation.order, state]


def _shaft_state(gearbox: Gearbox, result: Frequencies, name: str) -> str:
    if name == gearbox.input:
        return "input"
    if gearbox.shafts[name].fixed:
        return "fixed"
    return "not driven" if name in result.idle else _DIRECTIONS[result.shafts[name].direction]


def mesh_tables(gearbox: Gearbox, result: Frequencies) -> list[Block]:
    """Harmonics, sidebands and repeat rates of the meshes that turn."""
    harmonics = [Column(f"{n} × (Hz)", 1) for n in range(2, MESH_HARMONICS + 1)]
    rows: list[list[Cell]] = [
        [
            name,
            _pair(gearbox, name),
            mesh.loaded,
            mesh.order or None,
            *(mesh.harmonics_hz or [None] * MESH_HARMONICS),
        ]
        for name, mesh in result.meshes.items()
    ]
    if not rows:
        return []
    silent = [name for name in gearbox.meshes if name not in result.meshes]
    head = [Column("Mesh"), Column("Teeth"), Column("Loaded"), Column("Order", 3), Column("Hz", 1)]
    note = f"Out of contact or at rest: {', '.join(silent)}." if silent else ""
    made = [Table("Meshes", head + harmonics, rows, note), _sidebands(result), _patterns(result)]
    return [table for table in made if table.rows]


def _pair(gearbox: Gearbox, name: str) -> str:
    mesh = gearbox.meshes[name]
    gears = (gearbox.gears[gear] for gear in mesh.gears)
    sizes = "/".join(str(gear.teeth or f"{gear.diameter_mm:g} mm") for gear in gears)
    return sizes if mesh.kind == "gear" else f"{sizes}, {mesh.kind}"


def _sidebands(result: Frequencies) -> Table:
    return Table(
        "First sidebands",
        [Column("Mesh"), Column("Gear"), *_hz_columns("Spacing", "Lower", "Upper")],
        [
            [name, gear, upper_hz - mesh.hz, lower_hz, upper_hz]
            for name, mesh in result.meshes.items()
            for gear, (lower_hz, upper_hz) in mesh.sidebands_hz.items()
        ],
        "The spacing is the gear's own speed; in a planetary stage, its speed against the carrier.",
    )


def _patterns(result: Frequencies) -> Table:
    meshes = result.meshes
    kinds = [k for k in _PATTERNS if any(getattr(mesh, f"{k}_hz") for mesh in meshes.values())]
    rates_hz = {name: [getattr(mesh, f"{k}_hz") for k in kinds] for name, mesh in meshes.items()}
    return Table(
        "Repeat rates",
        [Column("Mesh"), *(Column(f"{k.replace('_', ' ').capitalize()} (Hz)", 3) for k in kinds)],
        [[name, *row] for name, row in rates_hz.items() if any(row)],
    )


def bearings_without_interior(gearbox: Gearbox, result: Frequencies) -> list[str]:
    """The bearings of which the file says only where they sit."""
    return [name for name in gearbox.bearings if name not in result.bearings]


def bearing_blocks(gearbox: Gearbox, result: Frequencies) -> list[Block]:
    """Defect frequencies, where estimated ones come from, and the bearings that have none."""
    bearings = result.bearings.items()
    rates = Table(
        "Bearings",
        [
            Column("Bearing"),
            *_hz_columns("BPFO", "BPFI", "BSF", "FTF"),
            Column("Searched (± %)", 1),
            Column("Estimated"),
        ],
        [
            [name, b.bpfo_hz, b.bpfi_hz, b.bsf_hz, b.ftf_hz, 100 * b.tolerance, b.estimated]
            for name, b in bearings
        ],
        "BPFO: outer race. BPFI: inner race. FTF: cage. BSF is one spin of a rolling element, "
        "whose defect strikes at twice that. Zero means that the rings turn together or rest.",
    )
    origins = Table(
        "Estimated interiors",
        [Column("Bearing"), Column("Origin")],
        [[name, bearing.origin] for name, bearing in bearings if bearing.estimated],
        "Makers fit different elements into one size. For exact lines give the maker's orders, "
        "or rolling_elements, element_diameter_mm and pitch_diameter_mm.",
    )
    blocks: list[Block] = [table for table in (rates, origins) if table.rows]
    if unknown := bearings_without_interior(gearbox, result):
        said = (
            f"No interior is given for {', '.join(unknown)}, so no defect of theirs can be found. "
            "Add a designation, the geometry or the orders."
        )
        blocks.append(Text(said))
    return blocks


def motor_tables(gearbox: Gearbox, result: Frequencies) -> list[Block]:
    """The first line of each kind that a turning motor makes, and six times its supply."""
    rows: list[list[Cell]] = [
        [name, line.label, line.hz, line.order]
        for name in gearbox.motors
        for line in result.lines
        if line.component == f"motors.{name}" and line.kind != "sideband"
        if line.harmonic in ((2, 6) if line.kind == "supply" else (1,))
    ]
    note = (
        "Slot and bar pass have sidebands twice the supply apart, and the switching tone at "
        "multiples of the supply. They are listed under Every line."
    )
    if any(motor.supply_hz is None for motor in gearbox.motors.values()):
        note += (
            " A supply that follows the speed is taken without slip: an induction motor's is a few "
            "per cent higher."
        )
    columns = [Column("Motor"), Column("Line"), Column("Hz", 2), Column("Order", 4)]
    return [Table("Motors", columns, rows, note)] if rows else []


def source_tables(result: Frequencies) -> list[Block]:
    """The first line of each other known sound."""
    rows: list[list[Cell]] = [
        [line.component.removeprefix("sources."), line.hz, line.order]
        for line in result.lines
        if line.kind == "source" and line.harmonic == 1
    ]
    columns = [Column("Source"), Column("Hz", 2), Column("Order", 4)]
    return [Table("Other sources", columns, rows)] if rows else []


def coincidence_block(result: Frequencies) -> Block:
    """The lines that one recording of this selection cannot tell apart."""
    if not result.coincidences:
        return Text("No part's first line falls on a line of another part.")
    return Table(
        "Lines that coincide",
        [Column("Hz", 1), Column("Seen in the"), Column("Lines")],
        [
            [
                sum(line.hz for line in group) / len(group),
                SHOWN_IN[group[0].kind],
                "; ".join(f"{line.component} ({line.label})" for line in group),
            ]
            for group in result.coincidences
        ],
        "A recording of this selection alone cannot tell the lines of one row apart by frequency.",
    )


def overlap_table(plan: MeasurementPlan) -> Table:
    """The pairs of parts that share a line in every selection."""
    return Table(
        "Never separated",
        [Column("Part"), Column("Other part"), Column("Lines that always meet")],
        [
            [*overlap.components, "; ".join(_meeting(*pair) for pair in overlap.labels)]
            for overlap in plan.overlaps
        ],
        "No selection parts these lines. The parts' other lines, or a sensor close to each, may.",
    )


def _meeting(one: str, other: str) -> str:
    return one if one == other else f"{one} = {other}"


def selection_table(
    gearbox: Gearbox, motions: Mapping[str, Motion], plan: MeasurementPlan, input_rpm: float
) -> Table:
    """Every selection that runs: its output speed and the tone of each loaded mesh."""
    outputs = [gearbox.output] if gearbox.output else []

    def row(motion: Motion) -> Sequence[Cell]:
        orders = {name: mesh.order for name, mesh in motion.meshes.items() if mesh.loaded}
        return [
            motion.selection,
            motion.selection in plan.selections,
            *(motion.shafts[shaft] * input_rpm for shaft in outputs),
            *(orders.get(name, 0) * input_rpm / 60 or None for name in gearbox.meshes),
        ]

    return Table(
        "All selections",
        [
            Column("Selection"),
            Column("Record"),
            *(Column(f"shafts.{shaft} (rpm)", 1) for shaft in outputs),
            *(Column(f"meshes.{name} (Hz)", 1) for name in gearbox.meshes),
        ],
        [row(motion) for motion in motions.values()],
        "A negative speed is against the input. An empty cell is a mesh that makes no loaded tone.",
    )


def line_table(result: Frequencies) -> Table:
    """Every line of the selection, ascending, to look a peak up in."""
    return Table(
        "Every line",
        [Column("Hz", 2), Column("Order", 4), Column("Part"), Column("Line")],
        [[line.hz, line.order, line.component, line.label] for line in result.lines],
    )


def _hz_columns(*titles: str) -> list[Column]:
    return [Column(f"{title} (Hz)", 2) for title in titles]
