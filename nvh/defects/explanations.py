"""All that can make a family in an envelope spectrum, each with its weight at a given frequency.

A family comes from a described bearing, a shaft or mesh, the electrics, a stronger family, or
something that the description lacks. By Bayes' rule each of these weighs

    its share of all such families × its probability density at the family's frequency.

A share is divided among all the rates that it could take, so the more lines are tried, the less a
match with one of them counts. Densities are per unit of ln(frequency).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geartrain.bearings.rates import BearingRates, bearing_rates
from nvh import thresholds as limits
from nvh.dsp.arrays import Floats
from nvh.dsp.families import COUNTED_HARMONICS, Family, SeriesDepth
from nvh.dsp.fixed_tones import MAINS_HZ, MAINS_TOLERANCE
from nvh.expected import modulation_rates_hz, turning_rates_hz
from nvh.order_spectrum import OrderSpectrum
from nvh.results import Doubt

# Families lie anywhere from about a tenth of a shaft's rate to thirty times it.
_ANYWHERE = 1 / math.log(300)
_SHAFT_HARMONICS = range(1, 41)
# Rectifiers and magnetic forces pulse at twice and six times their supply.
_SUPPLY_HARMONICS = {1: 0.1, 2: 0.4, 3: 0.04, 4: 0.08, 5: 0.03, 6: 0.3, 12: 0.05}
_POLE_PAIRS = {1: 0.4, 2: 0.45, 3: 0.15}
_SIDEBAND_STEPS = np.arange(-10, 11)


@dataclass(frozen=True, eq=False)
class EnvelopeReadings:
    """A recording's families, and the rates between which it could show one."""

    orders: OrderSpectrum
    families: Sequence[Family]
    range_hz: tuple[float, float]
    depth_at: SeriesDepth


@dataclass(frozen=True)
class DefectRate:
    """Where one fault of one bearing would strike, and pass through the load."""

    component: str
    fault: str
    hz: float
    spread: float
    load_hz: float
    share: float


class Explanations:
    """All that can make a family in one recording."""

    def __init__(self, run: EnvelopeReadings, campaign: Sequence[EnvelopeReadings]) -> None:
        orders = run.orders
        self._run, self._orders = run, orders
        bearings = bearing_rates(orders.gearbox, orders.motion)
        self.rates = [
            rate
            for name, rates in bearings.items()
            for rate in _bearing_rates(f"bearings.{name}", rates, orders.input_hz, len(bearings))
            if run.range_hz[0] < rate.hz < run.range_hz[1]
        ]
        self.fault_shares = np.array([limits.BEARING_FAULT_SHARES[r.fault] for r in self.rates])
        self._rates_hz = np.array([rate.hz for rate in self.rates])
        self._turning = [
            self._measured(hz)
            for hz in turning_rates_hz(orders.gearbox, orders.motion, orders.input_hz)
        ]
        self._locked = self._locked_lines()
        self._spacings = {family: self._spacings_hz(family) for family in run.families}
        self._at_other_speeds = [
            family
            for other in campaign
            if abs(other.orders.input_hz / orders.input_hz - 1) > limits.OTHER_SPEED
            for family in other.families
        ]

    def bearing_densities(self, family: Family) -> Floats:
        """For each rate. A doubtful speed may as well be any near the stated one."""
        orders = self._orders
        own = math.hypot(family.error_hz / family.hz, orders.speed_error)
        spread = np.hypot([rate.spread for rate in self.rates], own)
        # A skidding cage runs slow, which only the inner race meets more often.
        slow = np.where([rate.fault == "inner_race" for rate in self.rates], 1, -1)
        skid = slow * np.log(family.hz / self._rates_hz)
        skidding = ((skid > 0) & (skid < limits.SKID)) / limits.SKID
        rolling = _density(family.hz, self._rates_hz, spread) * (np.abs(skid) < 3.3 * spread)
        stated_hz = self._rates_hz * orders.nominal_hz / orders.input_hz
        by_label = _density(family.hz, stated_hz, np.hypot(spread, 1.5 * limits.LABEL_SCATTER))
        sure = orders.speed_probability
        shares = [rate.share for rate in self.rates]
        return (sure * (rolling + limits.SKID_SHARE * skidding) + (1 - sure) * by_label) * shares

    def sideband_odds(self, family: Family) -> Floats:
        """For each rate, how much likelier the family's sidebands make it."""
        return np.array(
            [
                _sideband_odds(family, rate.load_hz, limits.MOST_FOR_SIDEBANDS[rate.fault])
                if family.resolves(rate.load_hz) and abs(math.log(family.hz / rate.hz)) < 0.25
                else 1.0
                for rate in self.rates
            ]
        )

    def other_explanations(
        self, family: Family, bearing_densities: Floats
    ) -> tuple[float, dict[Doubt, float]]:
        """The weight of all normal sounds together, and of each other maker of hard impacts."""
        healthy = bearing_densities @ [limits.BEARING_NORMAL_SHARES[r.fault] for r in self.rates]
        rotation = self._rotation(family)
        densities: dict[Doubt, float] = {
            "rotation": float(rotation.sum()),
            "electrics": self._electrics(family),
            "undescribed": _ANYWHERE,
        }
        normal = limits.SHARES["bearing"][0] * float(healthy)
        normal += sum(limits.SHARES[name][0] * value for name, value in densities.items())
        others = {name: limits.SHARES[name][1] * value for name, value in densities.items()}
        if not self.rates:
            # Every machine has bearings, described or not.
            normal += limits.SHARES["bearing"][0] * _ANYWHERE
            others["undescribed"] += limits.SHARES["bearing"][1] * _ANYWHERE
        # Little that turns strikes hard and evenly many times in a turn.
        others["rotation"] = limits.SHARES["rotation"][1] * float(rotation @ self._locked[3])
        others["fixed"] = self._fixed(family)
        others["sideband"] = sum(self._offshoot(parent, family) for parent in self._run.families)
        others["sideband"] += self._beside_a_race(family)
        return normal, others

    def clutter(self, family: Family) -> float:
        """The second deepest unrelated family: how much this machine modulates in any case."""
        unrelated = (
            other.depth
            for other in self._run.families
            if other is not family and self._offshoot(family, other) < limits.UNRELATED
        )
        return sorted([limits.LEAST_CLUTTER, limits.LEAST_CLUTTER, *unrelated])[-2]

    def modulators_hz(self, family: Family) -> tuple[float, ...]:
        """The turning rates that modulate the family, and so would seem to knock."""
        turning_hz = {hz for hz, _ in self._turning}.intersection(self._spacings[family])
        return tuple(n * hz for hz in sorted(turning_hz) for n in (1, 2, 3))

    def _measured(self, hz: float) -> tuple[float, float]:
        """A turning rate and its relative error, from its own family if the speed is less exact."""
        error = self._orders.speed_error
        for family in self._run.families:
            own = family.error_hz / family.hz
            if own < error and abs(family.hz / hz - 1) < 2 * (error + own):
                return family.hz, own
        return hz, error

    def _locked_lines(self) -> Floats:
        """Harmonics of shafts, meshes, motors and sources, and two shafts' sums and differences.

        The rows are frequency, relative error, share, and a factor on it for hard impacts.
        """
        orders = self._orders
        meshes_hz = [mesh.order * orders.input_hz for mesh in orders.motion.meshes.values()]
        known = modulation_rates_hz(orders.gearbox, orders.motion, orders.input_hz).values()
        locked_hz = filter(None, itertools.chain(meshes_hz, *known))
        rates = [*self._turning, *((hz, orders.speed_error) for hz in locked_hz)]
        lines = [
            (n * hz, error, 0.6 / n**2, 1.3 / n) for hz, error in rates for n in _SHAFT_HARMONICS
        ]
        for (one, error), (other, _) in itertools.combinations(self._turning, 2):
            lines += [(other + side * one, 2 * error, 0.02, 1) for side in (-1, 1)]
        return (np.array(lines) / [1, 1, len(rates), 1]).T

    def _rotation(self, family: Family) -> Floats:
        hz, error, share, _ = self._locked
        own = math.hypot(family.error_hz, family.spread_hz / 4) / family.hz
        # Between neighbours nearly as strong, it is one harmonic of many.
        beside = max(family.sideband_ratio(rate_hz) for rate_hz, _ in self._turning)
        in_series = max(limits.IN_A_SERIES * min(beside, 1) ** 2, 1)
        return in_series * share * _exact_density(family.hz, hz, np.hypot(own, error))

    def _electrics(self, family: Family) -> float:
        """Multiples of the mains, and of an inverter's supply, which runs ahead of the shaft."""
        orders = self._orders
        slowest, fastest = orders.speed_range
        # Order tracking smears what stays put in time.
        spread = math.hypot(
            family.error_hz / family.hz, MAINS_TOLERANCE / 3, (fastest - slowest) / 4
        )
        mains = sum(
            share * float(_density(family.hz, n * np.array(MAINS_HZ), spread).mean())
            for n, share in _SUPPLY_HARMONICS.items()
        )
        inverter = sum(
            share * more / limits.MOTOR_SLIP
            for n, share in _SUPPLY_HARMONICS.items()
            for pairs, more in _POLE_PAIRS.items()
            if n % 2 == 0
            and 0 < math.log(family.hz / (n * pairs * orders.input_hz)) < limits.MOTOR_SLIP
        )
        return 0.8 * mains + 0.2 * inverter

    def _fixed(self, family: Family) -> float:
        """Another recording has the family at this very frequency, although its speed differs."""
        alike = (
            other
            for other in self._at_other_speeds
            if same_hz(family, other) and other.depth > family.depth / 2
        )
        return 1 / MAINS_TOLERANCE if any(alike) else 0.0

    def _beside_a_race(self, family: Family) -> float:
        """As a sideband of an inner race whose own line is as high, but went to another family."""
        total = 0.0
        for rate in (rate for rate in self.rates if rate.fault == "inner_race" and rate.load_hz):
            step = round((rate.hz - family.hz) / rate.load_hz)
            race_hz = family.hz + step * rate.load_hz
            if (
                0 < abs(step) <= 3
                and (density := float(_density(race_hz, rate.hz, rate.spread))) > 1
            ):
                own, race = family.depth_at(np.array([family.hz, race_hz]))
                total += density * rate.share * bool(race > limits.SIDEBAND_DECAY * own)
        return total * limits.SHARES["bearing"][1] * limits.BEARING_FAULT_SHARES["inner_race"]

    def _offshoot(self, parent: Family, family: Family) -> float:
        """As a harmonic, a sideband or the modulation of another family in the same band."""
        lead = float(parent.depths[family.band]) / family.depth
        if parent is family or lead < 1 / limits.MODULATOR_DEPTH:
            return 0.0
        spacings_hz = np.array(self._spacings[parent] or [0.0])
        blur_hz = family.error_hz + family.spread_hz / 2
        total = 0.0
        if parent.hz > 2 * family.hz and not self.is_rotation(parent):
            error = math.hypot(blur_hz, parent.spread_hz / 2) / family.hz
            total += float(_exact_density(family.hz, spacings_hz, error).sum())
        if lead > 1:
            last = max(int(family.hz / parent.hz) + 2, 4)
            if parent.harmonics < COUNTED_HARMONICS - 2:
                # Its harmonics have died away by then.
                last = min(last, parent.harmonics + 2)
            numbers = np.arange(1, last + 1)[:, None, None]
            steps = _SIDEBAND_STEPS[limits.SIDEBAND_DECAY ** np.abs(_SIDEBAND_STEPS) * lead >= 1]
            shifts_hz = np.outer(steps, spacings_hz)
            error_hz = numbers * math.hypot(parent.error_hz, parent.spread_hz / 2)
            if not self.is_rotation(parent):
                error_hz = error_hz + limits.JITTER_WIDTH * parent.hz * numbers**2
            error_hz = np.hypot(error_hz + np.abs(shifts_hz) * self._orders.speed_error, blur_hz)
            lines = _exact_density(
                family.hz, np.abs(numbers * parent.hz + shifts_hz), error_hz / family.hz
            )
            total += limits.SIDEBAND_SHARE * float(lines.sum()) / len(steps)
        return total

    def is_rotation(self, family: Family) -> bool:
        """Whether it comes once in each turn of anything."""
        return any(
            abs(family.hz - hz) < 3 * (family.error_hz + error * hz) + family.spread_hz
            for hz, error in self._turning
        )

    def _spacings_hz(self, family: Family) -> list[float]:
        """The turning rates that modulate it, and unless it is one itself, whatever else does."""
        turning_hz = [
            hz
            for hz, _ in self._turning
            if hz < family.hz / 2 and family.sideband_ratio(hz) > limits.MODULATED
        ]
        return turning_hz if self.is_rotation(family) else [*turning_hz, *family.spacings_hz]


def _bearing_rates(
    component: str, rates: BearingRates, input_hz: float, bearings: int
) -> Iterator[DefectRate]:
    through_load = {
        "outer_race": rates.outer_ring,
        "inner_race": rates.inner_ring,
        "rolling_element": rates.cage,
    }
    spread = rates.interior.tolerance / limits.TOLERANCE_SIGMAS
    for fault, order in rates.strike_orders().items():
        ways = [(1.0, 1.0)]
        if fault == "rolling_element":
            ways = [(1.0, 1 - limits.SPIN_ONCE), (0.5, limits.SPIN_ONCE)]
        for part, share in ways:
            load_hz = through_load.get(fault, 0.0) * input_hz
            yield DefectRate(
                component, fault, part * order * input_hz, spread, load_hz, share / bearings
            )


def same_hz(one: Family, other: Family) -> bool:
    """Whether two recordings' families lie at one frequency."""
    return abs(one.hz - other.hz) < 2 * (one.error_hz + other.error_hz) + MAINS_TOLERANCE * one.hz


def _density(hz: float, centres_hz: Floats | float, spread: Floats | float) -> Floats:
    """The normal density of ln(hz) about each centre."""
    off = np.log(hz / np.maximum(centres_hz, 1e-9)) / spread
    return np.exp(-0.5 * off**2) / (math.sqrt(2 * math.pi) * spread)


def _exact_density(hz: float, centres_hz: Floats, error: Floats | float) -> Floats:
    """The same for exact rates. Student's t, since a neighbouring line can pull a family aside."""
    spread = np.maximum(error, limits.LINE_ERROR)
    off = np.log(hz / np.maximum(centres_hz, 1e-9)) / spread
    return 0.375 * (1 + off**2 / 4) ** -2.5 / spread


def _sideband_odds(family: Family, spacing_hz: float, most: float) -> float:
    """How much likelier its sidebands make a defect that passes through the load at this rate."""
    first, second = (family.sideband_ratio(n * spacing_hz) / limits.MODULATED for n in (1, 2))
    # A faint family's sidebands are under the noise, and an oval housing has two load zones.
    least = min(max(limits.LEAST_FOR_SIDEBANDS, 10 / max(family.clarity, 1), second**2), 1)
    return min(max(first**2, least), most)
