"""The tones of a motor's supply and of its inverter, found among those that no part makes.

Each search tries many supplies, so each counts the chance that its match is a coincidence: the
number of trials, times the chance that each predicted line meets an equally strong tone.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from geartrain.lines import LARGEST_SLIP, Order, motor_orders
from geartrain.parts import Motor
from nvh.dsp.tones import Tone
from nvh.expected import Maker
from nvh.order_spectrum import OrderSpectrum

# The chance of a coincidence that is accepted, without and with a motor in the gearbox file.
_UNDECLARED_CHANCE = 0.01
_DECLARED_CHANCE = 0.05
_STRONGEST_TRIED = 60
# Induction motors, which slip, seldom have more than eight poles. Synchronous ones do.
_MOST_POLE_PAIRS = 12
_MOST_SLIPPING_PAIRS = 4
# A drive with a fixed switching frequency switches many times in each cycle of the supply.
_LOWEST_SWITCHING_HZ = 900.0
_LEAST_PULSE_RATIO = 20
# Most drives are set to a round switching frequency, and hold it to this fraction.
_ROUND_HZ = 500.0
_ROUND_TOLERANCE = 0.001
_STATED_TOLERANCE = 0.01
# The sidebands of one switching harmonic are all even or all odd multiples of the supply.
_FANS = ((2, 4, 6, 8), (1, 3, 5, 7))
# A fan holds this share of the unowned tonal power within so many supplies of its centre.
_FAN_SHARE = 0.75
_FAN_SURROUNDINGS = 12


@dataclass(frozen=True)
class Electrical:
    """The supply that a tone belongs to, and the switching tone that it lies beside."""

    supply_hz: float
    switching_hz: float | None = None


class _Tones:
    """The tones of a recording, ascending. `free` ones lie on no main line of any part."""

    def __init__(self, heard: OrderSpectrum, free: Sequence[Tone]) -> None:
        self.heard, self.free = heard, frozenset(free)
        self.all = sorted((*heard.tones.turning, *heard.tones.fixed), key=lambda tone: tone.hz)
        self.strongest = sorted(free, key=lambda tone: -tone.power)[:_STRONGEST_TRIED]
        self._hz = np.array([tone.hz for tone in self.all])

    def within(self, hz: float, reach_hz: float) -> list[Tone]:
        first, last = np.searchsorted(self._hz, [hz - reach_hz, hz + reach_hz])
        return self.all[first:last]

    def reach_hz(self, tone: Tone) -> float:
        return self.heard.expected.reach_hz(tone)

    def at(self, hz: float) -> Tone | None:
        """The tone on a line."""
        tone = min(self.within(hz, 0.01 * hz), key=lambda one: abs(one.hz - hz), default=None)
        return tone if tone and abs(tone.hz - hz) < self.reach_hz(tone) else None

    def chance(self, tone: Tone) -> float:
        """That a line put down near this tone, at random, meets one as strong."""
        around_hz = tone.hz / 3
        as_strong = sum(other.power >= tone.power for other in self.within(tone.hz, around_hz))
        return min(1.0, as_strong * self.reach_hz(tone) / around_hz)


def slipped_lines(
    heard: OrderSpectrum, free: Sequence[Tone], supplies_hz: Collection[float]
) -> dict[Tone, Maker]:
    """The lines of declared motors whose supply follows the speed, but runs ahead by the slip.

    One of the `supplies_hz`, which are already recognised, needs no search.
    """
    found: dict[Tone, Maker] = {}
    for name, motor in heard.gearbox.motors.items():
        if motor.supply_hz is None and heard.motion.shafts[motor.shaft]:
            found |= _best_slip(_Tones(heard, free), f"motors.{name}", motor, supplies_hz)
    return found


def _best_slip(
    tones: _Tones, component: str, motor: Motor, supplies_hz: Collection[float]
) -> dict[Tone, Maker]:
    input_hz, turns = tones.heard.input_hz, abs(tones.heard.motion.shafts[motor.shaft])

    def rows(slip: float) -> list[Order]:
        return [row for row in motor_orders(component, motor, turns, slip=slip) if row.supplies]

    synchronous_hz, unslipped = motor.pole_pairs * turns * input_hz, rows(0.0)
    ahead = (
        (tone.hz - row.hz(input_hz)) / (row.supplies * synchronous_hz)
        for tone in tones.strongest
        for row in unslipped
    )
    slips = [0.0, *(one / (1 + one) for one in ahead if 0 < one < 1 / (1 - LARGEST_SLIP) - 1)]

    def matches(slip: float) -> tuple[float, dict[Tone, Maker]]:
        on_line = {t: row for row in rows(slip) if (t := tones.at(row.hz(input_hz)))}
        if slip:
            on_line = {tone: row for tone, row in on_line.items() if tone in tones.free}
        # Any of the lines could have been the one that is met, and any slip the one that fits.
        chance = math.prod(min(1.0, len(unslipped) * tones.chance(tone)) for tone in on_line)
        chance *= _slip_trials(tones, unslipped, synchronous_hz) if slip else 1
        return chance, {tone: Maker.of(row, input_hz) for tone, row in on_line.items()}

    for supply_hz in supplies_hz:
        if _turns(supply_hz, 0.0, synchronous_hz):
            return matches(1 - synchronous_hz / supply_hz)[1]
    chance, slip = min((matches(slip)[0], slip) for slip in slips)
    return matches(slip)[1] if slip and chance < _DECLARED_CHANCE else {}


def _slip_trials(tones: _Tones, rows: Sequence[Order], synchronous_hz: float) -> float:
    """The number of slips that the spectrum can tell apart."""
    widest_hz = max(abs(row.supplies) for row in rows) * synchronous_hz * LARGEST_SLIP
    return max(1.0, widest_hz / (2 * tones.heard.spectrum.bin_hz))


def undeclared_lines(heard: OrderSpectrum, free: Sequence[Tone]) -> dict[Tone, Electrical]:
    """The tones of an inverter or a supply that feeds a motor on the input shaft."""
    tones = _Tones(heard, free)
    found: dict[Tone, Electrical] = {}
    for source, own in (*_fans(tones), *_supplies(tones)):
        if found.keys().isdisjoint(own):
            found = dict.fromkeys([*own, *_switching_tones(tones, source)], source) | found
    return {tone: source for tone, source in found.items() if tone in tones.free}


def declared_maker(heard: OrderSpectrum, tone: Tone, source: Electrical) -> Maker | None:
    """The motor of the gearbox file that a fan belongs to, though it lies off the stated lines."""
    for name, motor in heard.gearbox.motors.items() if source.switching_hz else ():
        shaft_hz = abs(heard.motion.shafts[motor.shaft]) * heard.input_hz
        centre_hz, stated_hz = source.switching_hz or 0.0, motor.switching_hz
        if (
            _is_multiple(centre_hz, stated_hz, _STATED_TOLERANCE * centre_hz)
            if stated_hz
            else _turns(source.supply_hz, _STATED_TOLERANCE * shaft_hz, motor.pole_pairs * shaft_hz)
        ):
            label = f"at or beside switching at {centre_hz:.0f} Hz"
            return Maker(f"motors.{name}", label, tone.hz, 1.0, 1, True, True, kind="switching")
    return None


def _switching_tones(tones: _Tones, source: Electrical) -> list[Tone]:
    """The fans of all the switching harmonics."""
    rows = motor_orders("", Motor(shaft="", pole_pairs=1, **vars(source)), 1.0)
    return [tone for row in rows if row.kind == "switching" and (tone := tones.at(row.fixed_hz))]


def _turns(
    supply_hz: float, error_hz: float, unslipped_hz: float, slip: float = LARGEST_SLIP
) -> bool:
    return unslipped_hz - error_hz < supply_hz < unslipped_hz / (1 - slip) + error_hz


def _feeds_the_input(supply_hz: float, error_hz: float, input_hz: float) -> bool:
    """Whether a supply turns a motor of some number of poles at the input's speed."""
    pairs = int((supply_hz + error_hz) / input_hz)
    slip = LARGEST_SLIP if pairs <= _MOST_SLIPPING_PAIRS else 0.0
    return 1 <= pairs <= _MOST_POLE_PAIRS and _turns(supply_hz, error_hz, pairs * input_hz, slip)


def _is_round(hz: float) -> bool:
    return _is_multiple(hz, _ROUND_HZ, _ROUND_TOLERANCE * hz)


def _is_multiple(hz: float, rate_hz: float, reach_hz: float) -> bool:
    return abs(math.remainder(hz, rate_hz)) < reach_hz


def _fans(tones: _Tones) -> list[tuple[Electrical, list[Tone]]]:
    """Each pair of tones is tried as the innermost of a fan, which predicts the next pair.

    The switching tone itself may be missing. Evenly spaced lines fit several centres, so a round
    one comes first, and then the one about which most power is mirrored.
    """
    trials = []
    for low, high in combinations(sorted(tones.strongest, key=lambda tone: tone.hz), 2):
        centre_hz = (low.hz + high.hz) / 2
        for steps in _FANS if centre_hz > _LOWEST_SWITCHING_HZ else ():
            supply_hz = (high.hz - centre_hz) / steps[0]
            error_hz = tones.reach_hz(low) / steps[0]
            if centre_hz > _LEAST_PULSE_RATIO * supply_hz and _feeds_the_input(
                supply_hz, error_hz, tones.heard.input_hz
            ):
                trials.append((Electrical(supply_hz, centre_hz), centre_hz, steps))
    fans = []
    for source, centre_hz, steps in trials:
        lines = [
            tones.at(centre_hz + side * k * source.supply_hz) for k in steps for side in (-1, 1)
        ]
        if not all(lines[:4]):
            continue
        own = [tone for tone in lines if tone]
        chance = len(trials) * math.prod(map(tones.chance, own[2:4]))
        pairs = zip(lines[::2], lines[1::2], strict=True)
        mirrored = sum(2 * min(low.power, high.power) for low, high in pairs if low and high)
        if carrier := tones.at(centre_hz):
            own.append(carrier)
            mirrored += carrier.power
        if (
            chance < _UNDECLARED_CHANCE
            and _stands_alone(tones, own, centre_hz, source.supply_hz)
            and not _could_be_mechanical(tones, own, centre_hz, source.supply_hz)
        ):
            fans.append(((_is_round(centre_hz), mirrored), source, own))
    return [fan[1:] for fan in sorted(fans, key=lambda fan: fan[0], reverse=True)]


def _stands_alone(tones: _Tones, own: Sequence[Tone], centre_hz: float, supply_hz: float) -> bool:
    """A few lines picked from a bearing's or a gear's long comb leave most of the comb over."""
    near = [t for t in tones.within(centre_hz, _FAN_SURROUNDINGS * supply_hz) if t in tones.free]
    skirts = [t for t in near if any(abs(t.hz - one.hz) < 0.1 * supply_hz for one in own)]
    inside = {*own, *skirts} & tones.free
    return sum(t.power for t in inside) > _FAN_SHARE * sum(t.power for t in {*near, *inside})


def _could_be_mechanical(
    tones: _Tones, own: Sequence[Tone], centre_hz: float, supply_hz: float
) -> bool:
    """Teeth and rotor bars pass at a whole order, and impacts make harmonics of their spacing."""
    heard, reach_hz = tones.heard, tones.reach_hz(own[0])
    if all(tone in heard.tones.fixed for tone in own):
        return False
    on_a_mesh = any(
        m.kind == "mesh" and not m.sideband for m in heard.expected.near(centre_hz, reach_hz)
    )
    if on_a_mesh or _is_multiple(centre_hz, heard.input_hz, reach_hz):
        return True
    # The spacing's error grows with the harmonic's number. A tone's own is a small part of a bin.
    number = centre_hz / (2 * supply_hz)
    on_comb = _is_multiple(own[0].hz, 2 * supply_hz, reach_hz * (1 + number / 10))
    return on_comb and not _is_round(centre_hz)


def _supplies(tones: _Tones) -> Iterator[tuple[Electrical, list[Tone]]]:
    """Twice and six times a supply that slips against the shaft.

    Without slip they are harmonics of the shaft. A bearing's series would also have the even
    multiples between and beyond them.
    """
    input_hz = tones.heard.input_hz
    trials = [
        tone
        for tone in tones.strongest
        if _feeds_the_input(tone.hz / 2, 0.0, input_hz)
        and not _is_multiple(tone.hz, input_hz, tones.reach_hz(tone))
    ]
    for twice in trials:
        sixfold = tones.at(3 * twice.hz)
        if sixfold and len(trials) * tones.chance(sixfold) < _UNDECLARED_CHANCE:
            others = [tone.power for n in (0.5, 2, 4, 5) if (tone := tones.at(n * twice.hz))]
            if sixfold in tones.free and sum(others) < min(twice.power, sixfold.power):
                yield Electrical(sixfold.hz / 6), [twice, sixfold]
