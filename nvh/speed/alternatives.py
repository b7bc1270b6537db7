"""When a recording does not fit its stated selection or speed: which would."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from nvh import thresholds as limits
from nvh.speed.fit import Fit, ToneTable
from nvh.speed.template import Marker

# A little more than is promised, so that its very edge is safe.
NEAR_NOMINAL = (0.995 - limits.LABEL_ERROR, 1.005 + limits.LABEL_ERROR)


def is_credible(fit: Fit) -> bool:
    """A first line is heard, or two harmonics: one lone overtone is too easily chance."""
    return bool(fit.base_tones) or len(fit.own_tones) >= 2


def better_fits(
    table: ToneTable,
    stated: Fit,
    markers: Mapping[str, Sequence[Marker]],
    *,
    nominal_hz: float,
    speed_known: bool,
) -> list[Fit]:
    """Selections and speeds that explain tones which the stated ones cannot, the best first.

    The smallest correction is preferred: another selection, then another speed, then both.
    """
    same_speed = [
        table.fit_at(name, markers[name], stated.input_hz)
        if speed_known
        else table.best_fit(name, markers[name], near_hz=nominal_hz, within=NEAR_NOMINAL)
        for name in markers
        if name != stated.selection and stated.silent
    ]
    best = _leaders([fit for fit in same_speed if _other_selection_wins(fit, stated)])
    for names in ([stated.selection], [name for name in markers if stated.silent]):
        leader = best[0] if best else stated
        anywhere = [
            table.best_fit(name, markers[name], near_hz=nominal_hz, within=limits.ANY_SPEED)
            for name in names
        ]
        best = _leaders([fit for fit in anywhere if _other_speed_wins(fit, leader)]) or best
    return best


def equally_good(fits: Sequence[Fit]) -> list[Fit]:
    """Of the credible fits, the best and those that hear the same tones nearly as well."""
    return _leaders([fit for fit in fits if is_credible(fit)])


def _leaders(fits: Sequence[Fit]) -> list[Fit]:
    ranked = sorted(fits, key=lambda fit: -fit.score)
    return [
        fit
        for fit in ranked
        if fit.score >= limits.EQUALLY_GOOD_FIT * ranked[0].score
        and fit.base_tones >= ranked[0].base_tones
    ]


def _other_selection_wins(other: Fit, stated: Fit) -> bool:
    new_tones = other.own_tones - stated.all_tones
    lost_tones = stated.base_tones - other.all_tones
    convincing = bool(new_tones & other.base_tones) or len(new_tones) >= 2
    return (
        convincing
        and other.score > stated.score
        and len(other.silent) < len(stated.silent)
        and (not lost_tones or other.score > limits.CLEARLY_BETTER_FIT * stated.score)
    )


def _other_speed_wins(other: Fit, leader: Fit) -> bool:
    """With the speed free, any one tone can be matched, so it takes two new ones."""
    new_tones = other.own_tones - leader.all_tones
    if not other.base_tones or len(other.silent) > len(other.heard):
        return False
    if leader.own_tones and not leader.base_tones and other.all_tones >= leader.all_tones:
        # Only overtones were matched, and they are first lines at a multiple of the speed.
        return other.score > leader.score
    if len(new_tones) < 2:
        return False
    if leader.silent or not leader.base_tones:
        return other.score > limits.CLEARLY_BETTER_FIT * leader.score
    if other.all_tones >= leader.base_tones and other.base_power > leader.base_power:
        # The first lines that were matched are overtones of stronger ones.
        return other.score > leader.score
    return other.score > limits.CLEARLY_BETTER_FIT**2 * leader.score
