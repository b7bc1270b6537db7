"""Which lines coincide, and the fewest selections that tell the parts apart."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion, solve_usable
from geartrain.lines import MOTOR_KINDS, Line, order_table, primary_lines
from geartrain.set_cover import smallest_cover

# Lines can be mistaken for each other only where the same analysis would show them.
SHOWN_IN: dict[str, str] = {
    "shaft": "spectrum",
    "mesh": "spectrum",
    "source": "spectrum",
    **dict.fromkeys(MOTOR_KINDS, "spectrum"),
    "tooth_damage": "turn average",
    "outer_race": "envelope",
    "inner_race": "envelope",
    "rolling_element": "envelope",
    "cage": "envelope",
}


@dataclass(frozen=True)
class Overlap:
    """Two parts that no selection tells apart, and the labels of their lines that always meet."""

    components: tuple[str, str]
    labels: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class MeasurementPlan:
    """Selections to record, and the pairs of parts that no selection tells apart.

    `fewest` is False only if the search for a smaller set ran out of time. `overlaps` has an
    entry for each inseparable pair: lines of theirs that it does not name do differ.
    """

    selections: tuple[str, ...]
    inseparable: tuple[tuple[str, str], ...]
    fewest: bool = True
    overlaps: tuple[Overlap, ...] = ()


def coinciding_lines(lines: Sequence[Line]) -> tuple[tuple[Line, ...], ...]:
    """Groups in which one part's first line falls on lines of other parts."""
    main = [line for line in lines if line.kind in SHOWN_IN]
    orders = np.array([[line.order] for line in main])
    groups: dict[int, set[int]] = {}
    for first, others, _ in _clashes(main, orders):
        groups[first] = {first, *others.tolist()}
    distinct = {frozenset(group) for group in groups.values()}
    largest = [sorted(one) for one in distinct if not any(one < other for other in distinct)]
    return tuple(tuple(main[index] for index in group) for group in sorted(largest))


def plan_measurements(gearbox: Gearbox, *, input_rpm: float | None = None) -> MeasurementPlan:
    """The smallest set of selections in which every part runs and every coincidence is broken.

    A coincidence is broken by a selection where one of the two lines sounds without the other.
    Selections that cannot run, such as a neutral, are left out.
    """
    return plan_among(gearbox, solve_usable(gearbox)[0], input_rpm=input_rpm)


def plan_among(
    gearbox: Gearbox, motions: Mapping[str, Motion], *, input_rpm: float | None = None
) -> MeasurementPlan:
    """The plan that uses only the selections in `motions`."""
    # Only a line of fixed frequency makes the plan depend on the speed.
    needs_speed = input_rpm is not None or any(
        row.fixed_hz
        for motion in motions.values()
        for row in order_table(gearbox, motion, sidebands_up_to=0)
    )
    speed_rpm = gearbox.nominal_rpm(input_rpm) if needs_speed else 60.0
    lines, orders = _orders_by_selection(gearbox, motions, speed_rpm)
    sounds = ~np.isnan(orders)
    needs = {row.tobytes() for row in sounds}
    always: dict[tuple[str, str], dict[tuple[str, str], None]] = {}
    for first, others, together in _clashes(lines, orders):
        apart = (sounds[first] | sounds[others]) & ~together
        separable = apart.any(axis=1)
        needs.update(row.tobytes() for row in apart[separable])
        for other in others[~separable].tolist():
            one, two = sorted((lines[first], lines[other]), key=lambda line: line.component)
            always.setdefault((one.component, two.component), {})[one.label, two.label] = None
    chosen, fewest = smallest_cover(np.array([np.frombuffer(row, bool) for row in sorted(needs)]))
    names = tuple(name for name, taken in zip(motions, chosen, strict=True) if taken)
    pairs = tuple(sorted(always))
    return MeasurementPlan(
        names, pairs, fewest, tuple(Overlap(pair, tuple(always[pair])) for pair in pairs)
    )


def _orders_by_selection(
    gearbox: Gearbox, motions: Mapping[str, Motion], speed_rpm: float
) -> tuple[list[Line], NDArray[np.float64]]:
    """Each line, and its order in each selection: NaN where it is silent or unloaded."""
    rows: dict[tuple[str, str, int], tuple[Line, list[float]]] = {}
    for column, motion in enumerate(motions.values()):
        unloaded = {f"meshes.{name}" for name, mesh in motion.meshes.items() if not mesh.loaded}
        for line in primary_lines(gearbox, motion, speed_rpm):
            if line.component not in unloaded:
                key = (line.component, line.kind, line.harmonic)
                if key not in rows:
                    rows[key] = line, [np.nan] * len(motions)
                rows[key][1][column] = line.order
    return [line for line, _ in rows.values()], np.array([row for _, row in rows.values()])


def _clashes(
    lines: Sequence[Line], orders: NDArray[np.float64]
) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.bool_]]]:
    """Each first line, the lines of other parts that meet it, and the selections where they do."""
    tolerances = np.array([line.tolerance for line in lines])
    plots = np.unique([SHOWN_IN[line.kind] for line in lines], return_inverse=True)[1]
    parts = np.unique([line.component for line in lines], return_inverse=True)[1]
    widths = tolerances[:, None] * orders
    for first, line in enumerate(lines):
        if line.harmonic > 1:
            continue
        others = np.flatnonzero((plots == plots[first]) & (parts != parts[first]))
        reach = np.maximum(widths[others], widths[first])
        together = np.abs(orders[others] - orders[first]) <= reach
        met = together.any(axis=1)
        if met.any():
            yield first, others[met], together[met]
