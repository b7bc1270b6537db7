"""The lines of a run-up that are no order cut: inverters' sidebands, and undescribed orders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geartrain.lines import SOURCE_HARMONICS, Order
from nvh.dsp.arrays import Floats, decibels
from nvh.dsp.sideband_fans import Waterfall

# Inverters switch at 1 to 20 kHz, and the largest drives at half of that.
_LOWEST_SWITCHING_HZ = 450.0
# Between a stated frequency and a measured one lie two clocks, and the measurement's error.
_SAME_HZ, _SAME_SHARE = 1.0, 0.002
_SAME_ORDER = 0.01
_LOUDEST_PEAKS = 3
# Some line of the table lies near any order, so those that are usually weaker name none.
_LEAST_STRENGTH = 0.01
_MEDIAN_OF = 3


@dataclass(frozen=True, eq=False)
class OtherLine:
    """A line at `fixed_hz + order × input speed`, and its RMS level at each of `input_rpm`.

    `component` and `label` are those of the description's line there, if it has one. `switching`
    marks an inverter's switching tone (order 0) and its sidebands.
    """

    fixed_hz: float
    order: float
    component: str | None
    label: str | None
    switching: bool
    input_rpm: Floats
    level_db: Floats

    @property
    def peak_db(self) -> float:
        return float(np.nanmax(self.level_db))

    @property
    def peak_rpm(self) -> float:
        return float(self.input_rpm[np.nanargmax(self.level_db)])

    def hz(self, input_rpm: float) -> float:
        return self.fixed_hz + self.order * input_rpm / 60


class _Found(NamedTuple):
    fixed_hz: float
    order: float
    component: str | None = None
    label: str | None = None
    switching: bool = False


def offset_lines(
    waterfall: Waterfall, table: Sequence[Order], orders: Sequence[float], reference: float
) -> list[OtherLine]:
    """The lines with a fixed part that sound, described or not; the loudest first.

    They are measured away from the `orders`, which are cut by themselves.
    """
    rows = [
        row
        for row in sorted(table, key=lambda row: -row.strength)
        if row.fixed_hz and (row.kind != "source" or row.harmonic <= SOURCE_HARMONICS)
    ]
    carriers_hz = waterfall.carriers_hz(_LOWEST_SWITCHING_HZ)
    # One side of a fan may be missing or out of the band, where its carrier is known otherwise.
    expected_hz = [n * hz for hz in carriers_hz for n in (2, 3)]
    for hz in [*expected_hz, *(row.fixed_hz for row in rows if row.kind == "switching")]:
        if not any(same_hz(hz, other) for other in carriers_hz):
            carriers_hz.append(hz)
    found = []
    for hz in carriers_hz:
        carrier = [0.0] if waterfall.has_line(hz, 0) else []
        found += [_named(hz, order, rows) for order in (*carrier, *waterfall.fan_orders(hz))]
    rest = waterfall.without([one[:2] for one in found])
    for row in rows:
        if rest.has_line(row.fixed_hz, row.order):
            switching = row.kind == "switching"
            found.append(_Found(row.fixed_hz, row.order, row.component, row.label, switching))
            rest = rest.without([(row.fixed_hz, row.order)])
    return _measured(waterfall, found, [(0.0, order) for order in orders], reference)


def unlisted_orders(
    waterfall: Waterfall,
    table: Sequence[Order],
    known: Sequence[tuple[float, float]],
    reference: float,
) -> list[OtherLine]:
    """Orders that are often among the loudest tones, and on none of the `known` lines."""
    loud = replace(waterfall, peaks_hz=waterfall.peaks_hz[:, :_LOUDEST_PEAKS]).without(known)
    rows = [row for row in table if row.pure and row.strength >= _LEAST_STRENGTH]
    found = []
    for order in loud.fan_orders(0.0, moving=False):
        near = [row for row in rows if abs(order / row.order - 1) < row.tolerance]
        row = max(near, key=lambda row: row.strength, default=None)
        found.append(_Found(0.0, order, row.component, row.label) if row else _Found(0.0, order))
    return _measured(waterfall, found, known, reference)


def same_hz(one: float, other: float) -> bool:
    return abs(one - other) < _SAME_HZ + _SAME_SHARE * abs(other)


def _named(carrier_hz: float, order: float, rows: Sequence[Order]) -> _Found:
    """After the row that is this line, or else after the one that is its carrier."""
    about = [row for row in rows if same_hz(carrier_hz, row.fixed_hz)]
    for row in about:
        if abs(order - row.order) <= _SAME_ORDER * abs(row.order):
            return _Found(carrier_hz, order, row.component, row.label, True)
    owner = next((row.component for row in about if not row.order), None)
    return _Found(carrier_hz, order, owner, None, True)


def _measured(
    waterfall: Waterfall,
    found: Sequence[_Found],
    others: Sequence[tuple[float, float]],
    reference: float,
) -> list[OtherLine]:
    """A line is not measured where another lies in its band, unless that one is far weaker."""
    every = [*(one[:2] for one in found), *others]
    hz = np.array([waterfall.hz(*line) for line in every])
    reach_hz = np.array([waterfall.reach_hz(order) for _, order in every])
    powers = np.array([waterfall.line_power(*line) for line in every])
    usual = np.median(np.nan_to_num(powers), axis=-1)
    lines = []
    for at, one in enumerate(found):
        matters = (usual > 0.01 * usual[at]) & (np.arange(len(every)) != at)
        # The edge of a quieter line's lobe does no harm.
        allowed_hz = np.where(usual[matters, None] < usual[at], 1.5 * waterfall.bin_hz, 0)
        apart_hz = np.abs(hz[matters] - hz[at]) + allowed_hz
        crossed = (apart_hz < reach_hz[matters] + reach_hz[at]).any(axis=0)
        power = np.where(crossed, np.nan, powers[at])
        if (heard := np.isfinite(power)).sum() >= _MEDIAN_OF:
            # A line that nobody listed may cross it too.
            around = np.pad(power[heard], _MEDIAN_OF // 2, mode="reflect")
            power[heard] = np.median(sliding_window_view(around, _MEDIAN_OF), axis=1)
            level_db = 10 * np.log10(power) - decibels(reference**2)
            lines.append(OtherLine(*one, 60 * waterfall.speed_hz, level_db))
    return sorted(lines, key=lambda line: -line.peak_db)
