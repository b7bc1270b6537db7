"""Measuring the sidebands around a mesh's harmonics, clear of other parts' lines."""

from __future__ import annotations

import math

import numpy as np

from nvh.dsp.arrays import Floats, decibels
from nvh.expected import Maker
from nvh.order_spectrum import OrderSpectrum

_HARMONICS = (1, 2, 3)
_APART_BINS = 3
_COVERING_HARMONICS = 6
_MUCH_LOUDER = 10.0
_ROUGH_DEPTH = 0.2


class MeshSidebands:
    """The first harmonics of one mesh. `carriers` are their powers, noise included."""

    def __init__(self, heard: OrderSpectrum, mesh_name: str) -> None:
        self.heard, self.name = heard, mesh_name
        self.mesh = heard.motion.meshes[mesh_name]
        self.apart_hz = _APART_BINS * heard.spectrum.bin_hz
        self._lines: dict[tuple[float, int], tuple[float, float]] = {}
        mesh_hz = self.mesh.order * heard.input_hz
        self.centres_hz = np.array(
            [
                self._centre_hz(n * mesh_hz)
                for n in _HARMONICS
                if n * mesh_hz < heard.spectrum.top_hz
            ]
        )
        self.carriers = np.array([sum(heard.line_power(hz)) for hz in self.centres_hz])

    def pairs(self, spacing_hz: float, *, harmonics: int | None = None) -> Floats:
        """Power and noise (last axis) by harmonic and side; NaN where another line covers one."""
        return np.array(
            [
                [self._line(centre_hz + side * spacing_hz, index) for side in (-1, 1)]
                for index, centre_hz in enumerate(self.centres_hz[:harmonics].tolist())
            ]
        ).reshape(-1, 2, 2)

    def other_spacings_hz(self, spacing_hz: float) -> list[float]:
        """The rates of the mesh's gears and of all shafts, but for multiples of `spacing_hz`."""
        orders = {*self.mesh.gear_orders.values(), *map(abs, self.heard.motion.shafts.values())}
        spacings_hz = np.array(list(orders)) * self.heard.input_hz
        own_hz = spacing_hz * np.arange(4)
        # No two planets carry quite the same load, so the carrier repeats every line at its rate.
        if carrier_hz := self.mesh.carrier_order * self.heard.input_hz:
            own_hz = np.abs(np.add.outer(own_hz[:2], carrier_hz * np.arange(-2, 3))).ravel()
        apart = np.abs(spacings_hz[:, None] - own_hz).min(axis=1) > 2 * self.apart_hz
        return list(spacings_hz[apart].tolist())

    def calm_db(self, spacing_hz: float) -> float:
        """How far the modulation by all other shafts stays under that of a rattling gearbox.

        Where gears rattle, every shaft modulates every mesh deeply and one of them leads by chance.
        """
        powers = [np.nansum(self.pairs(hz)[:, :, 0]) for hz in self.other_spacings_hz(spacing_hz)]
        # Deep phase modulation moves a carrier's power into its sidebands.
        tone = self.carriers.sum() + np.nansum(self.pairs(spacing_hz)[:, :, 0])
        return decibels(_ROUGH_DEPTH**2 * tone, 2 * float(max(powers, default=0.0)))

    def _centre_hz(self, harmonic_hz: float) -> float:
        """The harmonic, or in a planetary stage the strongest line that stands in for it."""
        carrier_hz = self.mesh.carrier_order * self.heard.input_hz
        shifts = range(-self.mesh.planets, self.mesh.planets + 1) if carrier_hz else (0,)
        lines_hz = [harmonic_hz + shift * carrier_hz for shift in shifts]
        return max(lines_hz, key=lambda hz: self.heard.line_power(hz)[0])

    def _line(self, hz: float, index: int) -> tuple[float, float]:
        if (hz, index) not in self._lines:
            covered = self._covered(hz, index)
            self._lines[hz, index] = (np.nan, np.nan) if covered else self.heard.line_power(hz)
        return self._lines[hz, index]

    def _covered(self, hz: float, index: int) -> bool:
        heard = self.heard
        if not 0 < hz < heard.spectrum.top_hz or heard.under_fixed_tone(hz):
            return True
        # Both lines have a width, and they must not overlap.
        apart_hz = max(self.apart_hz + 1.5 * heard.spectrum.bin_hz, 2 * heard.line_reach_hz(hz))
        # Passing planets modulate a sound stage deeply.
        passing_hz = self.mesh.planets * self.mesh.carrier_order * heard.input_hz
        from_centre_hz = hz - self.centres_hz[index]
        if passing_hz and abs(math.remainder(from_centre_hz, passing_hz)) < apart_hz:
            return True
        return any(abs(tone.hz - hz) < apart_hz for tone in heard.foreign_hum) or any(
            self._would_hide(maker, index) for maker in heard.expected.near(hz, apart_hz)
        )

    def _would_hide(self, maker: Maker, index: int) -> bool:
        if not maker.sideband:
            return maker.harmonic <= _COVERING_HARMONICS
        table, name = maker.component.split(".", 1)
        if not maker.usual or table != "meshes" or name == self.name:
            return False
        theirs_hz = maker.harmonic * self.heard.motion.meshes[name].order * self.heard.input_hz
        return bool(self.heard.line_power(theirs_hz)[0] > _MUCH_LOUDER * self.carriers[index])
