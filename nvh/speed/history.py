"""The speed through a recording."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from nvh.dsp.arrays import Flags, Floats
from nvh.dsp.indexing import stretches

STEP_S = 0.02

Source = Literal["tacho", "speed", "sound"]
# Called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class SpeedHistory:
    """The input speed at evenly spaced times; NaN where it is not `locked`.

    `selection` is the one that the speed holds for, and `rivals` are those that fit the sound as
    well. `belt_slip` is that of each smooth belt, where it could be measured.
    """

    time_s: Floats
    input_rpm: Floats
    locked: Flags
    selection: str
    source: Source
    notes: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    belt_slip: Mapping[str, float] = field(default_factory=dict)

    @property
    def lost_stretches_s(self) -> list[tuple[float, float]]:
        return [
            (float(self.time_s[one.start]), float(self.time_s[one.stop - 1]))
            for one in stretches(~self.locked)
        ]
