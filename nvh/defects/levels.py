"""Faults that only a level shows: unbalance, misalignment and whine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from nvh.defects.level_changes import (
    Change,
    common_rise_db,
    line_changes,
    other_lines,
    scatter_limit_db,
)
from nvh.defects.sighting import ABSENT, Sighting
from nvh.dsp.arrays import decibels
from nvh.dsp.tones import Tone
from nvh.expected import Maker
from nvh.order_spectrum import OrderSpectrum
from nvh.results import Evidence

# Twice the amplitude, the usual mark of a real change in condition monitoring.
_LEAST_RISE_DB = 6.0
_SHAFT_FAULTS = {1: "unbalance", 2: "misalignment"}
_HINT_ONLY_DB = -3.0
# Lines this near in frequency have come by the same path.
_SAME_PATH = 0.01


def level_sightings(
    runs: Sequence[tuple[OrderSpectrum, Sequence[OrderSpectrum]]],
) -> list[list[Sighting]]:
    """The sightings in each run, which is given with its baselines."""
    campaign = [list(line_changes(heard, known)) if known else [] for heard, known in runs]
    limits_db = {
        component: scatter_limit_db(campaign, component) / _paths(campaign, component) ** 0.5
        for component in {change.component for changes in campaign for change in changes}
    }
    return [
        list(
            _against_baseline(heard, known[0], changes, limits_db) if known else _shaft_hints(heard)
        )
        for (heard, known), changes in zip(runs, campaign, strict=True)
    ]


def _paths(campaign: Sequence[Sequence[Change]], component: str) -> int:
    """At how many different frequencies the part was compared: their agreement beats scatter."""
    firsts = (
        next(c.hz for c in own if not c.sideband)
        for changes in campaign
        if (own := [c for c in changes if c.component == component])
        if any(c.ever_clear and not c.sideband for c in own)
    )
    hz = np.sort(list(firsts))
    return 1 + int((np.diff(hz) > _SAME_PATH * hz[1:]).sum())


def _against_baseline(
    heard: OrderSpectrum,
    baseline: OrderSpectrum,
    changes: Sequence[Change],
    limits_db: Mapping[str, float],
) -> Iterator[Sighting]:
    for component in dict.fromkeys(change.component for change in changes):
        own = [change for change in changes if change.component == component]
        scatter_db = limits_db[component] / _agreeing_witnesses(own) ** 0.5
        common_db = common_rise_db(heard, baseline, other_lines(changes, component))
        needed_db = max(_LEAST_RISE_DB, scatter_db) + common_db
        if component.startswith("shafts."):
            groups = [(_SHAFT_FAULTS[c.harmonic], [c]) for c in own if c.harmonic in _SHAFT_FAULTS]
        else:
            groups = [("whine", own)]
        for fault, lines in groups:
            if not any(line.ever_clear for line in lines):
                continue  # lost in the noise both times, it may have risen or not
            sighting = _sighting(heard, baseline, fault, lines, own, needed_db)
            # Under another part's line, a rise can hide or even cancel: that is no acquittal.
            if sighting.margin_db >= 0 or not _masked(heard, lines[0]):
                yield sighting


def _agreeing_witnesses(own: Sequence[Change]) -> int:
    """A mesh's harmonics come by different paths, so those that rose together count apart."""
    risen = [c for c in own if c.clear and not c.sideband and c.rise_db > _LEAST_RISE_DB]
    return max(len(risen), 1) if own[0].component.startswith("meshes.") else 1


def _masked(heard: OrderSpectrum, line: Change) -> bool:
    reach_hz = 3 * heard.spectrum.bin_hz
    return line.component.startswith("shafts.") and any(
        maker.component != line.component and maker.harmonic <= 2 and not maker.sideband
        for maker in heard.expected.near(line.hz, reach_hz)
    )


def _sighting(
    heard: OrderSpectrum,
    baseline: OrderSpectrum,
    fault: str,
    lines: Sequence[Change],
    own: Sequence[Change],
    needed_db: float,
) -> Sighting:
    clear = [line for line in lines if line.clear]
    if not clear:
        return Sighting(own[0].component, fault, ABSENT)
    rise_db = decibels(sum(line.power for line in clear), sum(line.before for line in clear))
    leading = max(clear, key=lambda line: line.power - line.before)
    main = [line for line in own if line.clear and not line.sideband]
    # Of parts that share the line, the likelier is the one whose other lines rose with it.
    agreeing = sum((1 if c.rise_db > _LEAST_RISE_DB / 2 else -1) / c.harmonic for c in main)

    def describe() -> Evidence:
        what = "The mesh's tones are" if fault == "whine" else f"Order {leading.harmonic} is"
        text = (
            f"{what} {rise_db:.1f} dB over the baseline {baseline.file}; {needed_db:.1f} dB counts "
            f"as a change here. The line at {leading.hz:.1f} Hz went from "
            f"{heard.level_db(leading.before):.1f} to {heard.level_db(leading.power):.1f} "
            f"{heard.level_unit}."
        )
        low, high = (0.8, 1.2) if fault == "whine" else (0.0, 4.0)
        span = (low * leading.hz, high * leading.hz)
        curve = heard.spectrum_curve(*span, ((leading.hz, leading.component),))
        return Evidence(
            heard.file, text, (leading.hz,), curve, baseline.curve_at_speed_of(heard, *span)
        )

    return Sighting(
        leading.component,
        fault,
        rise_db - needed_db,
        leading.hz,
        tuple(line.hz for line in own),
        3 * heard.spectrum.bin_hz,
        (agreeing if fault == "whine" else rise_db / 6) - 0.3 * leading.harmonic,
        ("mesh" if fault == "whine" else "shaft", leading.harmonic),
        describe,
    )


def _shaft_hints(heard: OrderSpectrum) -> Iterator[Sighting]:
    """Every sound machine has shaft orders, so without a baseline they are hints at most."""
    loudest = max(heard.tones.turning, key=lambda tone: tone.power, default=None)
    if loudest is None or loudest in heard.tones.hum:
        return
    for maker in heard.expected.near(loudest.hz, heard.expected.reach_hz(loudest)):
        if maker.component.startswith("shafts.") and maker.harmonic in _SHAFT_FAULTS:
            yield Sighting(
                maker.component,
                _SHAFT_FAULTS[maker.harmonic],
                _HINT_ONLY_DB,
                loudest.hz,
                reach_hz=heard.spectrum.bin_hz,
                plausibility=-0.3 * maker.harmonic,
                line=("shaft", maker.harmonic),
                describe=partial(_describe_hint, heard, maker, loudest),
            )


def _describe_hint(heard: OrderSpectrum, maker: Maker, tone: Tone) -> Evidence:
    return Evidence(
        heard.file,
        f"Order {maker.harmonic} of this shaft, at {tone.hz:.1f} Hz and "
        f"{heard.level_db(tone.power):.1f} {heard.level_unit}, is the strongest tone. "
        "Only a baseline can tell whether that is more than usual.",
        (tone.hz,),
        heard.spectrum_curve(0, 4 * tone.hz, ((tone.hz, maker.component),)),
    )
