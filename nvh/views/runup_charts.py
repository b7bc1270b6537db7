"""The figures of a run-up."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geartrain.report.charts import GRID, new_figure, plain, thin
from nvh.runup.analysis import RunUp, SpeedMap
from nvh.runup.other_lines import OtherLine

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LABELLED = 6
_SPEED = "Input speed (rpm)"
_SHOWN_DB = 55
_SHADED = 50
_ON_MAP = {"font": {"color": "white", "size": 11}, "bgcolor": "rgba(0, 0, 0, 0.6)"}


def line_name(line: OtherLine) -> str:
    if not line.fixed_hz:
        return f"order {line.order:.4g}"
    turning = (
        f" {'−' if line.order < 0 else '+'} {abs(line.order):.3g} × speed" if line.order else ""
    )
    return f"{line.fixed_hz:.0f} Hz{turning}"


def speed_figure(runup: RunUp) -> Figure:
    figure = new_figure("Time (s)", _SPEED)
    time_s, rpm = thin(runup.speed.time_s, runup.speed.input_rpm)
    figure.add_scatter(x=time_s, y=rpm, mode="lines", name="Input speed")
    for start_s, stop_s in runup.speed.lost_stretches_s[:_SHADED]:
        figure.add_vrect(x0=start_s, x1=stop_s, fillcolor=GRID, line_width=0)
    return figure.update_layout(height=300, xaxis_range=[0, runup.speed.time_s[-1]])


def cuts_figure(runup: RunUp) -> Figure:
    figure = new_figure(_SPEED, f"Level ({plain(runup.level_unit)})")
    for cut in runup.cuts[:LABELLED]:
        figure.add_scatter(
            x=runup.input_rpm,
            y=cut.level_db.round(2),
            mode="lines+markers",
            marker_size=3,
            name=plain(cut.line.name),
        )
    return figure.update_layout(showlegend=True, height=480)


def waterfall_figure(runup: RunUp, levels: SpeedMap) -> Figure:
    figure = _map(runup, levels, "Frequency (Hz)")
    for place, cut in enumerate(runup.cuts[:LABELLED]):
        rpm = min(_label_rpm(runup, place), 0.9 * 60 * levels.axis[-1] / cut.line.order)
        _label(figure, cut.line.order * rpm / 60, rpm, cut.line.name)
    others = (*runup.offset_lines[:2], *runup.unlisted_orders[:1])
    for place, line in enumerate(others, LABELLED):
        rpm = _label_rpm(runup, place)
        if line.hz(rpm) < levels.axis[-1]:
            _label(figure, line.hz(rpm), rpm, line_name(line))
    for one in runup.resonances:
        if one.confirmed:
            _mark(figure, one.hz)
    return figure


def order_figure(runup: RunUp, levels: SpeedMap) -> Figure:
    figure = _map(runup, levels, "Order (per turn of the input)")
    for place, cut in enumerate(runup.cuts[:LABELLED]):
        if cut.line.order < levels.axis[-1]:
            _label(figure, cut.line.order, _label_rpm(runup, place), cut.line.name)
    return figure


def _map(runup: RunUp, levels: SpeedMap, x_title: str) -> Figure:
    figure = new_figure(x_title, _SPEED)
    top_db = float(np.nanmax(levels.level_db))
    figure.add_heatmap(
        x=levels.axis,
        y=runup.input_rpm,
        z=levels.level_db.astype(np.float32),
        zmin=top_db - _SHOWN_DB,
        zmax=top_db,
        colorscale="Viridis",
        colorbar={"title": {"text": plain(runup.level_unit), "side": "right"}, "thickness": 14},
        hovertemplate="%{x:.4g}, %{y:.0f} rpm: %{z:.1f} dB<extra></extra>",
    )
    return figure.update_layout(height=520, xaxis_range=[0, levels.axis[-1]])


def _label_rpm(runup: RunUp, place: int) -> float:
    """Each label has a height of its own, so that none hides another."""
    return float(np.interp(0.92 - 0.09 * place, (0, 1), runup.input_rpm[[0, -1]]))


def _label(figure: Figure, x: float, rpm: float, text: str) -> None:
    side = {"ax": 25, "xanchor": "left"}
    if x > 0.7 * figure.layout.xaxis.range[1]:
        side = {"ax": -25, "xanchor": "right"}
    figure.add_annotation(x=x, y=rpm, text=plain(text), ay=0, arrowcolor="white", **side, **_ON_MAP)


def _mark(figure: Figure, hz: float) -> None:
    figure.add_annotation(
        x=hz,
        y=1,
        yref="paper",
        yanchor="bottom",
        text="▼",
        hovertext=f"{hz:.0f} Hz",
        showarrow=False,
    )
