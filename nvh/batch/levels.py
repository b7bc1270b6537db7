"""The level of every part in one recording, including the parts that noise hides."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from geartrain.kinematics import Motion
from nvh.batch.records import Level
from nvh.dsp.spectrum import FLOOR_BINS, HANN_BANDWIDTH_BINS, LOBE_BINS
from nvh.dsp.weighting import a_weighting
from nvh.results import Curve, RecordingResult

_HARMONICS = 3
# A tone about this far over the median of the noise is found; a fainter one comes and goes.
_FOUND_DB = 10.0


def part_levels(
    recording: RecordingResult, motion: Motion, rivals: Mapping[str, tuple[str, ...]]
) -> tuple[Level, ...]:
    """A part that is silent in the good units needs a limit too, so the noise stands in for it."""
    if recording.spectrum is None or recording.input_rpm is None:
        return ()
    known = recording, recording.spectrum, motion, recording.input_rpm / 60
    return (*_meshes(*known, rivals), *_shafts(*known))


def _meshes(
    recording: RecordingResult,
    spectrum: Curve,
    motion: Motion,
    input_hz: float,
    rivals: Mapping[str, tuple[str, ...]],
) -> Iterator[Level]:
    weighted = recording.weighted_unit != recording.level_unit
    for name, mesh in motion.meshes.items():
        part = f"meshes.{name}"
        lines_hz = [harmonic * mesh.order * input_hz for harmonic in range(1, _HARMONICS + 1)]
        floors_db = [
            float(np.median(near)) + _FOUND_DB + weighted * 10 * np.log10(a_weighting(hz))
            for hz in lines_hz
            if len(near := _around(spectrum, hz, FLOOR_BINS // 2))
        ]
        if floors_db:
            floor_db = max(floors_db)
            level_db = recording.levels_db.get(part, -np.inf)
            heard = bool(level_db >= floor_db)
            yield Level(
                part, 0, round(float(max(level_db, floor_db)), 3), heard, rivals.get(part, ())
            )


def _shafts(
    recording: RecordingResult, spectrum: Curve, motion: Motion, input_hz: float
) -> Iterator[Level]:
    """Orders 1 and 2 apart and unweighted: the A weighting would hide unbalance."""
    for name, turns in motion.shafts.items():
        part = f"shafts.{name}"
        for order in (1, 2):
            hz = order * abs(turns) * input_hz
            line_db = _around(spectrum, hz, LOBE_BINS)
            if not len(line_db):
                continue
            near = [t for t in recording.tones if abs(t.hz - hz) < 2 * LOBE_BINS * spectrum.x_step]
            tone = max(near, key=lambda tone: tone.level_db, default=None)
            makers = (tone.component, *tone.rivals) if tone and tone.component else ()
            power = np.sum(10 ** (line_db / 10)) / HANN_BANDWIDTH_BINS
            others = tuple(one for one in makers if one != part) if part in makers else ()
            yield Level(part, order, round(float(10 * np.log10(power)), 3), part in makers, others)


def _around(spectrum: Curve, hz: float, bins: int) -> np.ndarray:
    """The levels within `bins` of a line; none if the line is outside the spectrum."""
    centre = round((hz - spectrum.x_start) / spectrum.x_step)
    if not LOBE_BINS <= centre < len(spectrum.y):
        return np.empty(0)
    return np.asarray(spectrum.y[max(centre - bins, 0) : centre + bins + 1], float)
