"""Families of harmonics and sidebands in envelope spectra, found without knowing the machine.

As in the CLEAN algorithm, the strongest family is measured and taken out of every band, and the
search goes on in what is left. So each line belongs to one family, and a sideband or a harmonic
never passes for a rate of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage, signal

from nvh.dsp.arrays import TINY, Floats
from nvh.dsp.envelope import LINE_BINS, Envelopes

_SEEDS = 40
# Half widths of a line, as shares of its frequency: locked, slipping, and at an unsteady speed.
_WIDTHS = np.array([0.0, 0.004, 0.012])
# A wider line must hold twice the power to be preferred, or two sharp ones would pass for it.
_FOR_EACH_WIDTH = 0.75
_HARMONIC_WEIGHTS = np.array([1.0, 1.0, 0.7, 0.5]) / 3.2
COUNTED_HARMONICS = 8
# In standard deviations of the noise: what a line must reach, and what is taken off its power.
_VISIBLE = 3.5
_DISCOUNT = 2.5
# A series whose fundamental is this strong beside one of its harmonics' is the parent.
_PARENT = 0.85
# The harmonics of one train of pulses vary smoothly. What stands higher is another family's.
_SMOOTH = 1.15**2
_SIDEBANDS = 4
_UNEVEN = 2.0**2
_LEAST_SIDEBAND = 0.15
_FAINTEST = 0.015
# Inverters and healthy bearings make trains of tones too, so those count for this share only.
_TONAL = 0.7


@dataclass(frozen=True, eq=False)
class Family:
    """The harmonics of `hz`, in the band that shows them best.

    `depth` is their mean modulation depth, which only short, strong impacts make large in all of
    them. `harmonics` counts the visible ones among the first eight, and `clarity` is by how many
    standard deviations the second clearest stands over the noise. `lead` is its depth over the
    strongest other family's in its band. `spread_hz` is its line's half width, which slip and
    unsteady speed enlarge, and `error_hz` the standard error of `hz`. `spacings_hz` are those of
    its sidebands. `depths` are its depths in all bands, of which its own is number `band`.
    `spectrum` is that band's whole envelope spectrum, in bins of `bin_hz`.
    """

    hz: float
    error_hz: float
    spread_hz: float
    depth: float
    harmonics: int
    clarity: float
    lead: float
    tonal: bool
    band_hz: tuple[float, float]
    spacings_hz: tuple[float, ...]
    band: int
    depths: Floats
    bin_hz: float
    spectrum: Floats

    def resolves(self, spacing_hz: float) -> bool:
        """Whether sidebands this near can be told from the line itself."""
        return spacing_hz > 3 * self.bin_hz + 2 * self.spread_hz

    def sideband_ratio(self, spacing_hz: float) -> float:
        """The first sidebands' mean depth over that of their two lowest harmonics."""
        if not self.resolves(spacing_hz):
            return 0.0
        centres_hz = self.hz * np.array([1.0, 2.0])
        sides = self.depth_at(np.concatenate([centres_hz - spacing_hz, centres_hz + spacing_hz]))
        # The weaker side speaks: a line on one side alone is some other family's.
        return float(
            sides.reshape(2, 2).min(axis=0).sum() / (self.depth_at(centres_hz).sum() + TINY)
        )

    @cached_property
    def _noise(self) -> float:
        return 2 * float(np.median(self.spectrum)) ** 2

    def depth_at(self, hz: Floats) -> Floats:
        """Of any lines in its band, whichever family they belong to."""
        reach = max(1.0, self.spread_hz / self.bin_hz)
        lines = [
            np.square(self.spectrum[max(round(at - reach), 0) : round(at + reach) + 1])
            - self._noise
            for at in np.abs(hz / self.bin_hz).tolist()
        ]
        return np.sqrt([max(float(line.sum()), 0.0) for line in lines])


class SeriesDepth:
    """The depth of any rate's harmonics, each in its best band: an upper bound for a family."""

    def __init__(self, envelopes: Envelopes) -> None:
        worth = np.where(envelopes.tonal, _TONAL**2, 1).astype(np.float32)[:, None]
        noise = 1 + _VISIBLE * (LINE_BINS / 3 / envelopes.averages) ** 0.5
        over = ndimage.uniform_filter1d(envelopes.power - noise * envelopes.floor, 3) * worth
        self._depth = np.sqrt(3 * over.max(axis=0, initial=0) / LINE_BINS)
        self._bin_hz = envelopes.bin_hz

    def __call__(self, hz: float) -> float:
        bins = hz / self._bin_hz * np.arange(1, len(_HARMONIC_WEIGHTS) + 1)
        depth = np.interp(bins, np.arange(len(self._depth)), self._depth, right=0)
        return float(np.sqrt(depth) @ _HARMONIC_WEIGHTS) ** 2


def find_families(envelopes: Envelopes, *, most: int = 12) -> list[Family]:
    """The strongest first."""
    lines = _Lines(envelopes)
    positions, widths = lines.seeds()
    found: list[Family] = []
    while len(positions) and len(found) < most:
        depths = lines.series_depth(positions, widths)
        merit = depths.max(axis=1) * _FOR_EACH_WIDTH ** np.searchsorted(_WIDTHS, widths)
        best = _fundamental(positions, widths, merit)
        if merit[best] < _FAINTEST:
            break
        band, width = int(depths[best].argmax()), float(widths[best])
        position, error = lines.centred(float(positions[best]), width, band)
        in_bands = lines.series_depth(np.array([position]), np.array([width]))[0]
        in_bands[band] = max(in_bands[band], depths[best, band])
        slower = [*(one.hz / envelopes.bin_hz for one in found), *positions.tolist()]
        spacings = lines.spacings(position, width, band, np.array(slower))
        found.append(lines.describe(position, error, width, band, in_bands, spacings))
        lines.take_out(position, width, spacings)
        # Taking lines out strengthens no seed, so the faint ones need no second look.
        alive = (merit >= _FAINTEST) & (np.arange(len(positions)) != best)
        positions, widths = positions[alive], widths[alive]
    return [replace(one, lead=one.depth / _strongest_beside(one, found)) for one in found]


def _strongest_beside(family: Family, found: list[Family]) -> float:
    return max([_FAINTEST, *(float(one.depths[family.band]) for one in found if one is not family)])


def _fundamental(positions: Floats, widths: Floats, merit: Floats) -> int:
    """The best seed, or the lowest one of which it is a mere harmonic."""
    best = int(merit.argmax())
    multiple = np.rint(positions[best] / positions)
    off = np.abs(multiple * positions - positions[best])
    reach = 0.5 + 0.25 * multiple + np.maximum(widths, widths[best]) * positions[best]
    parents = (multiple > 1) & (off < np.minimum(reach, positions / 4))
    parents &= merit > _PARENT * merit[best]
    if not parents.any():
        return best
    return int(np.argmax(merit * (parents & (multiple == multiple[parents].max()))))


class _Lines:
    """The power over the floor that no family has claimed yet. Positions are in bins."""

    def __init__(self, envelopes: Envelopes) -> None:
        self._envelopes = envelopes
        worth = np.where(envelopes.tonal, _TONAL**2, 1).astype(np.float32)
        self._floor = np.ascontiguousarray(envelopes.floor.T * worth, np.float32)
        self._excess = np.ascontiguousarray(envelopes.power.T * worth - self._floor, np.float32)
        self._count = len(self._excess)
        self._sums = np.zeros((self._count + 1, self._excess.shape[1]))
        self._add_up()

    def seeds(self) -> tuple[Floats, Floats]:
        """The positions and widths of the clearest peaks, in any band."""
        lowest, highest = self._envelopes.slowest_hz / self._envelopes.bin_hz, self._count / 2
        found: list[tuple[float, float]] = []
        for width in _WIDTHS.tolist():
            if width:
                grid = np.exp(np.arange(np.log(2 / width), np.log(max(highest, 1)), width / 2))
                power, noise = self._measure(grid, width * grid, flanks=np.ones(len(grid), bool))
                height = (power / noise).max(axis=1, initial=0)
            else:
                grid = np.arange(int(highest))
                height = (self._excess[grid] / self._floor[grid]).max(axis=1)
                height = height * np.sqrt(self._envelopes.averages)
            peaks = signal.find_peaks(height, height=1.5 * _VISIBLE, distance=2)[0]
            peaks = peaks[grid[peaks] >= lowest]
            for at in grid[peaks[np.argsort(-height[peaks])[: _SEEDS * (1 if width else 3)]]]:
                band = 0 if width else int((self._excess[at] / self._floor[at]).argmax())
                found.append((at if width else self._centroid(at, 1, band), width))
        return np.array([at for at, _ in found]), np.array([width for _, width in found])

    def series_depth(self, positions: Floats, widths: Floats) -> Floats:
        """By seed and band: the mean of the first harmonics, which one strong line cannot carry."""
        depth, _ = self._harmonics(positions, widths, len(_HARMONIC_WEIGHTS))
        mean = np.square(np.einsum("shb,h->sb", np.sqrt(depth), _HARMONIC_WEIGHTS))
        return np.minimum(mean, 1.5 * depth[:, 0])

    def centred(self, position: float, width: float, band: int) -> tuple[float, float]:
        """The position from all visible harmonics, and its standard error."""
        weight = total = 0.0
        for n in range(1, COUNTED_HARMONICS + 1):
            reach = max(1.2, width * n * position)
            power, noise = self._measure(np.array([n * position]), np.array([reach]))
            clarity = float(power[0, band] / noise[0, band])
            if n == 1 or clarity > _VISIBLE:
                own = (n / reach) ** 2 * min(max(clarity, 1.0), 30.0)
                total += own * self._centroid(n * position, reach, band) / n
                weight += own
                position = total / weight
        return position, 0.7 / weight**0.5

    def spacings(self, position: float, width: float, band: int, rates: Floats) -> list[float]:
        """Those of the slower rates at which the fundamental has a sideband on both sides."""
        rates = rates[rates < 0.45 * position]
        reach = max(1.5, width * position)
        centres = position + np.concatenate([-rates, rates, [0]])
        power, noise = (v[:, band] for v in self._measure(centres, np.full(len(centres), reach)))
        shown = np.where(power > _VISIBLE * noise, power, 0)
        weaker = shown[:-1].reshape(2, -1).min(axis=0) * (rates > 2 * reach)
        chosen: list[float] = []
        for index in np.argsort(-weaker)[:12].tolist():
            if weaker[index] > _LEAST_SIDEBAND**2 * power[-1] > 0:
                upper, lower = (
                    self._centroid(position + side * rates[index], reach, band) for side in (1, -1)
                )
                rate = (upper - lower) / 2
                if all(abs(rate - one * round(rate / one)) > 2 * reach for one in chosen):
                    chosen.append(rate)
        return chosen[:3]

    def describe(
        self,
        position: float,
        error: float,
        width: float,
        band: int,
        in_bands: Floats,
        spacings: list[float],
    ) -> Family:
        envelopes, bin_hz = self._envelopes, self._envelopes.bin_hz
        _, every = self._harmonics(np.array([position]), np.array([width]), COUNTED_HARMONICS)
        clarity = every[0, :, band]
        low_hz, high_hz = envelopes.bands_hz[band].tolist()
        return Family(
            hz=position * bin_hz,
            error_hz=error * bin_hz,
            spread_hz=width * position * bin_hz,
            depth=float(in_bands[band]),
            harmonics=int((clarity > _VISIBLE).sum()),
            clarity=float(np.sort(clarity[: len(_HARMONIC_WEIGHTS)])[-2]),
            lead=1.0,
            tonal=bool(envelopes.tonal[band]),
            band_hz=(low_hz, high_hz),
            spacings_hz=tuple(one * bin_hz for one in spacings),
            band=band,
            depths=in_bands,
            bin_hz=bin_hz,
            spectrum=envelopes.depth(band, 4.7 * position * bin_hz),
        )

    def take_out(self, position: float, width: float, spacings: list[float]) -> None:
        numbers = np.arange(1, int(self._count / position) + 1)
        reach = 2.2 + numbers * (0.04 + 2 * width * position)
        apart = (reach < position / 3) | (numbers <= 2)
        centres, reach = numbers[apart] * position, np.minimum(reach[apart], position / 2.5)
        power = np.maximum(self._measure(centres, reach)[0], 0)
        beside = np.pad(power, ((1, 1), (0, 0)))
        claimed = _SMOOTH * np.maximum(beside[:-2], beside[2:])
        claimed[: len(_HARMONIC_WEIGHTS) // 2] = np.inf
        self._reduce(centres, reach, claimed, power)
        low = slice(COUNTED_HARMONICS)
        steps = np.delete(np.arange(-_SIDEBANDS, _SIDEBANDS + 1), _SIDEBANDS)
        for spacing in spacings:
            sides = np.abs(np.add.outer(centres[low], steps * spacing)).ravel()
            own = np.minimum(np.repeat(reach[low], len(steps)), spacing / 2.5)
            # The harmonics of the spacing itself are a family of their own.
            free = np.abs(sides - spacing * np.rint(sides / spacing)) > own
            free |= sides > 0.7 * position
            own_power = self._measure(sides, own)[0]
            # Modulation makes both sides about alike, so a line far over its mirror is not all its.
            mirrors = own_power.reshape(-1, len(steps), power.shape[1])[:, ::-1]
            claimed = np.minimum(_SMOOTH * power[low, None], _UNEVEN * np.maximum(mirrors, 0))
            claimed = claimed.reshape(own_power.shape)
            self._reduce(sides[free], own[free], claimed[free], own_power[free])
        self._add_up()

    def _harmonics(self, positions: Floats, widths: Floats, count: int) -> tuple[Floats, Floats]:
        """Depth and clarity by seed, harmonic and band."""
        numbers = np.arange(1, count + 1)
        centres = np.outer(positions, numbers)
        reach = np.maximum(1 + 0.1 * numbers, widths[:, None] * centres)
        flanks = np.repeat(widths > 0, count)
        power, noise = self._measure(centres.ravel(), reach.ravel(), flanks=flanks)
        depth = np.sqrt(np.maximum(power - _DISCOUNT * noise, 0) / LINE_BINS)
        return depth.reshape(*centres.shape, -1), (power / noise).reshape(*centres.shape, -1)

    def _measure(
        self, centres: Floats, reach: Floats, *, flanks: np.ndarray | None = None
    ) -> tuple[Floats, Floats]:
        """By line and band: its power, and the standard deviation that noise gives that.

        With `flanks`, a line counts only for what it has over the spectrum on both sides of it.
        """
        first, last = self._edges(centres, reach)
        power = self._sums[last] - self._sums[first]
        bins = np.maximum(last - first, 1)
        if flanks is not None and flanks.any():
            outer = self._edges(centres[flanks], 4 * reach[flanks])
            around = self._sums[outer[1]] - self._sums[outer[0]] - power[flanks]
            share = bins[flanks] / np.maximum(outer[1] - outer[0] - bins[flanks], 1)
            power[flanks] -= np.maximum(around, 0) * share[:, None]
        floor = self._floor[np.minimum(centres.astype(int), self._count - 1)]
        return power, floor * np.sqrt(LINE_BINS * bins / self._envelopes.averages)[:, None]

    def _edges(self, centres: Floats, reach: Floats) -> tuple[np.ndarray, np.ndarray]:
        first, last = np.rint(centres - reach), np.rint(centres + reach) + 1
        return np.clip(first, 0, self._count).astype(int), np.clip(last, 0, self._count).astype(int)

    def _centroid(self, centre: float, reach: float, band: int) -> float:
        first = max(round(centre - reach), 0)
        power = np.maximum(self._excess[first : round(centre + reach) + 1, band], 0)
        total = float(power.sum())
        return first + float(power @ np.arange(len(power))) / total if total else centre

    def _reduce(self, centres: Floats, reach: Floats, claimed: Floats, power: Floats) -> None:
        left = np.maximum(power - claimed, 0) / np.maximum(power, TINY)
        first, last = self._edges(centres, reach)
        line = np.repeat(np.arange(len(first)), last - first)
        bins = np.arange(len(line)) + (first - np.cumsum(last - first) + last - first)[line]
        self._excess[bins] *= left[line]

    def _add_up(self) -> None:
        np.cumsum(self._excess, axis=0, dtype=float, out=self._sums[1:])
