"""Parts against frequency, with the lines that coincide joined."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from geartrain.consistency import PART_TABLES
from geartrain.frequency_table import Frequencies
from geartrain.lines import Line
from geartrain.report.charts import PALETTE, new_figure, plain
from geartrain.report.model import Chart
from geartrain.separation import SHOWN_IN

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Name in the legend: symbol, size and colour.
_STYLES = {
    "Sideband": ("line-ns-open", 7, PALETTE[7]),
    "Harmonic": ("line-ns-open", 13, PALETTE[4]),
    "First line": ("circle", 8, PALETTE[0]),
    "Planet or belt pass": ("square", 7, PALETTE[5]),
    "Defect rate": ("diamond", 8, PALETTE[2]),
}
_ROW_PX = 22


def line_map_chart(result: Frequencies) -> Chart:
    """Every part's lines on one logarithmic frequency axis."""
    return Chart(
        "Line map",
        lambda: _draw(result),
        "Rings joined by a line mark parts that one recording of this selection cannot tell "
        "apart. A bar is the width that a bearing's line is searched in.",
    )


def _style(line: Line) -> str | None:
    if line.kind in ("planet_pass", "belt_pass"):
        return "Planet or belt pass"
    if line.kind not in SHOWN_IN:
        # Hunting-tooth rates would stretch the axis by two decades; the tables hold them.
        return "Sideband" if line.kind == "sideband" else None
    if SHOWN_IN[line.kind] != "spectrum":
        return "Defect rate"
    return "First line" if line.harmonic == 1 else "Harmonic"


def _draw(result: Frequencies) -> Figure:
    sounding = {line.component for line in result.lines if _style(line)}
    sources = sorted(name for name in sounding if name.startswith(("motors.", "sources.")))
    parts = [f"{table}.{name}" for table in PART_TABLES for name in getattr(result, table, ())]
    rows = {part: row for row, part in enumerate(p for p in parts + sources if p in sounding)}
    figure = new_figure("Frequency (Hz)", "")
    for name, (symbol, size, colour) in _STYLES.items():
        lines = [line for line in result.lines if _style(line) == name]
        widths_hz = [line.hz * line.tolerance for line in lines]
        bars = {"array": widths_hz, "width": 0, "color": colour, "visible": name == "Defect rate"}
        figure.add_scatter(
            x=[line.hz for line in lines],
            y=[rows[line.component] for line in lines],
            hovertext=[plain(f"{one.component}: {one.label}, {one.hz:.2f} Hz") for one in lines],
            hoverinfo="text",
            name=name,
            mode="markers",
            marker={"symbol": symbol, "size": size, "color": colour},
            error_x=bars,
        )
    _mark_coincidences(figure, result, rows)
    figure.update_xaxes(type="log", dtick="D2", tickformat="~g")
    figure.update_yaxes(
        tickvals=list(rows.values()),
        ticktext=[plain(part) for part in rows],
        range=[len(rows) - 0.4, -0.6],
    )
    return figure.update_layout(height=130 + _ROW_PX * max(len(rows), 3))


def _mark_coincidences(figure: Figure, result: Frequencies, rows: Mapping[str, int]) -> None:
    points: list[Line | None] = []
    for group in result.coincidences:
        points += [*sorted(group, key=lambda line: rows[line.component]), None]
    figure.add_scatter(
        x=[line and line.hz for line in points],
        y=[line and rows[line.component] for line in points],
        name="Coincide",
        mode="lines+markers",
        hoverinfo="skip",
        line={"color": PALETTE[3], "width": 1.5},
        marker={"symbol": "circle-open", "size": 15, "color": PALETTE[3]},
    )
