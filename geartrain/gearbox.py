"""The gearbox: its parts, and the selections in which it can run."""

from __future__ import annotations

import itertools
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from geartrain.chain_keys import Chain, Link
from geartrain.errors import InputError, suggest
from geartrain.parts import (
    Bearing,
    Gear,
    Interval,
    Keys,
    Mesh,
    Motor,
    Positive,
    Shaft,
    Source,
    Temperatures,
)
from geartrain.service_keys import DutyStep, Service, Synchroniser

ONLY_SELECTION = "default"


class Gearbox(Keys):
    """A gearbox file. Make one with `load_gearbox`, `parse_gearbox` or `gearbox_from_dict`."""

    format: Literal[1] = 1
    name: str = "Gearbox"
    input: str
    output: str | None = None
    input_rpm: Positive | None = None
    input_rpm_range: Interval | None = None
    input_rotation: Literal["positive", "negative"] = "positive"
    input_torque_nm: Positive | None = None
    input_power_kw: Positive | None = None
    max_output_torque_nm: Positive | None = None
    temperatures: Temperatures = Temperatures()
    shafts: dict[str, Shaft]
    gears: dict[str, Gear] = Field(default_factory=dict)
    meshes: dict[str, Mesh] = Field(default_factory=dict)
    bearings: dict[str, Bearing] = Field(default_factory=dict)
    sources: dict[str, Source] = Field(default_factory=dict)
    motors: dict[str, Motor] = Field(default_factory=dict)
    selections: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    links: dict[str, Link] = Field(default_factory=dict)
    chains: dict[str, Chain] = Field(default_factory=dict)
    service: Service = Service()
    duty: tuple[DutyStep, ...] = ()
    synchronisers: dict[str, Synchroniser] = Field(default_factory=dict)

    _file: str | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        self._at_most_one("input_torque_nm", "input_power_kw")
        return self

    @property
    def file(self) -> str | None:
        """The file that this gearbox was read from."""
        return self._file

    def error(self, place: str, problem: str, remedy: str | None = None) -> InputError:
        """An error about one key of this gearbox, which names the file it came from."""
        return InputError(problem, file=self._file, place=place, remedy=remedy)

    def all_selections(self) -> dict[str, tuple[str, ...]]:
        """Every selection, with the meshes that it names: listed ones, then those of the groups."""
        named = dict(self.selections)
        if self.groups:
            for meshes in itertools.product(*self.groups.values()):
                named["-".join(meshes)] = meshes
        return named or {ONLY_SELECTION: ()}

    def switchable_meshes(self) -> set[str]:
        """The meshes that some selection names. All others are always engaged."""
        lists = (*self.selections.values(), *self.groups.values())
        return {mesh for meshes in lists for mesh in meshes}

    def engaged_meshes(self, selection: str) -> tuple[str, ...]:
        """The meshes that carry load in a selection, in the file's order."""
        selections = self.all_selections()
        if selection not in selections:
            raise self.error(
                "selections", f"there is no selection '{selection}'", suggest(selection, selections)
            )
        left_out = self.switchable_meshes().difference(selections[selection])
        return tuple(mesh for mesh in self.meshes if mesh not in left_out)

    def nominal_rpm(self, stated_rpm: float | None = None) -> float:
        """The stated input speed, else the file's."""
        speed_rpm = self.input_rpm if stated_rpm is None else stated_rpm
        if speed_rpm is None:
            raise self.error(
                "input_rpm", "the input speed is missing", "Add input_rpm, or give --rpm"
            )
        if not 1e-9 <= speed_rpm <= 1e9:
            said = f"{speed_rpm:g} is not a speed", "Give turns per minute, above 0"
            if stated_rpm is None:
                raise self.error("input_rpm", *said)
            raise InputError(said[0], place="rpm", remedy=said[1])
        return speed_rpm
