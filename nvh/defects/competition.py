"""The competition for each family of the envelope spectrum.

Its physics decides how likely it is a train of hard impacts and no normal sound. Its frequency and
sidebands decide which of the explanations makes it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nvh import thresholds as limits
from nvh.defects.explanations import EnvelopeReadings, Explanations, same_hz
from nvh.defects.indication import Indication, amplitude_db
from nvh.dsp.arrays import decibels
from nvh.dsp.families import Family
from nvh.dsp.spectrum import Spectrum

# A fault with less than this share of the best explanation's weight does not rest on the family.
_NEGLIGIBLE = 0.02


@dataclass(frozen=True, eq=False)
class BearingMatch:
    """A family as one fault of a bearing. `sidebands_hz` is 0 without the ones that it should
    have, and `before` is the baseline's depth, or None without a baseline."""

    file: str
    fault: str
    family: Family
    expected_hz: float
    sidebands_hz: float
    before: float | None


@dataclass(frozen=True, eq=False)
class Undescribed:
    """A family, with the odds of every explanation over that of a part which is not described."""

    file: str
    family: Family
    order: float
    features: dict[str, float]
    normal: float
    others: float
    once_a_turn: bool


def compete(
    run: EnvelopeReadings,
    baselines: Sequence[EnvelopeReadings],
    campaign: Sequence[EnvelopeReadings],
) -> tuple[list[Indication], list[Undescribed]]:
    """An empty indication for each bearing fault that the recording could show, and one more for
    every family that it might rest on; and each family's odds of being no described part's."""
    possible = Explanations(run, [*baselines, *campaign])
    indications = [Indication(*key) for key in {(r.component, r.fault): 0 for r in possible.rates}]
    undescribed = []
    for family in run.families:
        # A baseline that was sampled too slowly to hold the family's band says nothing of it.
        known = [one for one in baselines if one.orders.spectrum.top_hz > sum(family.band_hz) / 2]
        before = _depth_before(run, family, known)
        deeper_db = amplitude_db(family.depth, before) if before is not None else 0.0
        louder_db = min((_band_rise_db(run, one, family) for one in known), default=0.0)
        # More noise in the baseline's band would have hidden the family there.
        features = _features(family, possible.clutter(family), deeper_db + 2 * min(louder_db, 0))
        densities = possible.bearing_densities(family) * possible.sideband_odds(family)
        faulty = limits.SHARES["bearing"][1] * densities * possible.fault_shares
        normal, others = possible.other_explanations(family, densities)
        total = float(faulty.sum())
        modulators_hz, spins_hz = possible.modulators_hz(family), (family.hz / 2, 2 * family.hz)
        if before:
            # The odds halve for each dB of growth. Once impacts fill a band, only its level grows.
            short_db = limits.REAL_CHANGE_DB - deeper_db - max(louder_db, 0)
            odds = min(2 ** min(short_db, 20), limits.AS_IN_THE_BASELINE)
            others["baseline"] = (total + others["undescribed"]) * odds
        stray = others["undescribed"]
        undescribed.append(
            Undescribed(
                run.orders.file,
                family,
                family.hz / run.orders.input_hz,
                features,
                normal / stray,
                (total + sum(others.values())) / stray - 1,
                possible.is_rotation(family),
            )
        )
        for rate, weight in zip(possible.rates, faulty.tolist(), strict=True):
            if weight > _NEGLIGIBLE * max(faulty.max(), stray):
                modulated = family.sideband_ratio(rate.load_hz) > limits.MODULATED
                sidebands_hz = rate.load_hz if rate.load_hz and modulated else 0.0
                indications.append(
                    Indication(
                        rate.component,
                        rate.fault,
                        features,
                        normal / total,
                        {doubt: odds / total for doubt, odds in others.items()},
                        family.hz,
                        spins_hz if rate.fault == "rolling_element" else (),
                        2 * family.error_hz + family.spread_hz,
                        math.log(weight),
                        (rate.fault, 1),
                        BearingMatch(
                            run.orders.file, rate.fault, family, rate.hz, sidebands_hz, before
                        ),
                        modulators_hz,
                        family.band_hz,
                    )
                )
    return indications, undescribed


def _features(family: Family, clutter: float, grown_db: float) -> dict[str, float]:
    """What tells a defect from a normal sound. The references only centre the features."""
    return {
        "depth": math.log(family.depth / 0.3),
        "over_clutter": min(math.log(family.depth / clutter), 2.0),
        # What a stronger family in its band scatters about is new as well, and proves nothing.
        "new": min(max(grown_db / limits.REAL_CHANGE_DB - 1, 0.0), 1.0) * min(family.lead, 1.0),
    }


def _band_rise_db(run: EnvelopeReadings, baseline: EnvelopeReadings, family: Family) -> float:
    """Of the noise in the family's band, over that of the whole signal, so that gain drops out."""
    top_hz = min(one.orders.spectrum.top_hz for one in (run, baseline))

    def share(spectrum: Spectrum) -> float:
        low, high, top = (
            int(min(hz, top_hz) / spectrum.bin_hz) for hz in (*family.band_hz, top_hz)
        )
        return float(spectrum.floor[low : high + 1].sum() / spectrum.power[:top].sum())

    return decibels(share(run.orders.spectrum), share(baseline.orders.spectrum))


def _depth_before(
    run: EnvelopeReadings, family: Family, baselines: Sequence[EnvelopeReadings]
) -> float | None:
    """The baselines' deepest family at the same order, allowing for slip, or the same frequency."""
    depths = [
        theirs.depth
        for known in baselines
        for theirs in known.families
        if same_hz(family, theirs)
        or abs(theirs.hz / known.orders.input_hz * run.orders.input_hz / family.hz - 1)
        < 0.01 + (family.spread_hz + theirs.spread_hz) / family.hz
    ]
    # Its lines may also be part of another family there.
    depths += [
        known.depth_at(family.hz * known.orders.input_hz / run.orders.input_hz)
        for known in baselines
    ]
    return max(depths) if baselines else None
