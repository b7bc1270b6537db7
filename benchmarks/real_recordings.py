"""The diagnosis on public recordings, each rig scored with weights fitted without it.

    python -m benchmarks.real_recordings [FOLDER] [--draws 30] [--simulated 300] [--fit]

FOLDER holds the rigs, and is ../shared/recordings unless named. Beside the recordings as published,
each rig gives `--draws` cases with six made-up bearings and as many with a planted fault, and some
with made-up teeth or with its own first half as the baseline. The simulated gearboxes only join the
fits. `--fit` prints the weights for nvh/thresholds.py, and `--diagram` writes the reliability
diagram.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import quietgear  # noqa: F401  It limits the numerical libraries to one thread, as for users.
from benchmarks.random_units.cases import make_case
from benchmarks.real_rigs import derived, rigs
from benchmarks.real_rigs.calibration import Trial, fit, measured, names, samples
from geartrain import InputError
from nvh.defects.verdict import Charge
from nvh.thresholds import FINDING

Judged = tuple[Trial, list[Charge]]

_HEALTHY = (rigs.HEALTHY, rigs.WITH_BASELINE, rigs.OTHER_BASELINE)
_DECOYS = (derived.DECOY_BEARINGS, derived.DECOYS_WITH_BASELINE)
_BINS = (0.15, 0.3, 0.5, 0.7, 0.9, 1.0)


def real_trial(case: rigs.Case) -> Trial:
    gearbox, runs, truth = derived.build(case)
    try:
        indications = measured(gearbox, runs)
    except InputError:  # A refusal names nothing, so it is a miss or a rightly silent answer.
        indications = []
    return Trial(case.rig, case.group, case.name, gearbox, truth, case.complete, indications)


def simulated_trial(seed: int) -> Trial:
    case = make_case(seed)
    truth = ((case.fault.component, case.fault.fault),) if case.fault else ()
    group, indications = "faulty" if truth else "healthy", measured(case.gearbox, case.runs)
    return Trial("simulator", group, str(seed), case.gearbox, truth, True, indications)


def is_named(one: Judged, least: float = FINDING) -> bool:
    trial, charges = one
    sure = [charge for charge in charges if charge.confidence >= least]
    return all(any(names(charge, *fault) for charge in sure) for fault in trial.truth)


def is_false(one: Judged, least: float = FINDING) -> bool:
    trial, charges = one
    return any(c.confidence >= least and not trial.is_right(c) for c in charges)


def count(judged: Sequence[Judged], groups: Sequence[str], holds: Callable[[Judged], bool]) -> str:
    own = [one for one in judged if one[0].group in groups]
    return f"{sum(map(holds, own))} of {len(own)}" if own else ""


def table(titles: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print()
    for cells in (titles, ["---"] * len(titles), *rows):
        print(f"| {' | '.join(map(str, cells))} |")


def by_rig(judged: Sequence[Judged]) -> None:
    columns = {
        "Healthy: with a finding": (_HEALTHY, is_false),
        "With six decoy bearings": (_DECOYS, is_false),
        "With made-up teeth": ((derived.DECOY_TEETH,), is_false),
        "Against its own first half": ((derived.HALVES,), is_false),
        "Visible faults named": ((rigs.VISIBLE,), is_named),
        "Among six decoys": ((derived.FAULT_AMONG_DECOYS,), is_named),
        "Planted faults named": ((derived.PLANTED,), is_named),
    }
    parts = {
        rig: [one for one in judged if one[0].rig == rig] for rig in {t.rig for t, _ in judged}
    }
    rows = [
        [rig, *(count(own, *column) for column in columns.values())]
        for rig, own in [*sorted(parts.items()), ("All", judged)]
    ]
    table(["Rig", *columns], rows)


def trade_off(judged: Sequence[Judged]) -> None:
    rows = [
        [
            least,
            count(judged, _HEALTHY, lambda one, least=least: is_false(one, least)),
            count(judged, _DECOYS, lambda one, least=least: is_false(one, least)),
            count(judged, (rigs.VISIBLE,), lambda one, least=least: is_named(one, least)),
            count(judged, (derived.PLANTED,), lambda one, least=least: is_named(one, least)),
        ]
        for least in (0.3, 0.4, 0.5, 0.6, 0.7, 0.9)
    ]
    table(["From confidence", "Healthy", "With decoys", "Visible named", "Planted named"], rows)


def reliability(judged: Sequence[Judged]) -> list[tuple[int, float, float]]:
    """By confidence: the number of findings and hints, their mean, and the share that blame the
    right part."""
    confidence, right = np.array(
        [
            (charge.confidence, any(names(charge, part, "") for part, _ in trial.truth))
            for trial, charges in judged
            for charge in charges
            if trial.complete and trial.group != rigs.HARD
        ]
    ).T
    where = np.digitize(confidence, _BINS)
    return [
        (int(own.sum()), float(confidence[own].mean()), float(right[own].mean()))
        for own in (where == index for index in np.unique(where))
    ]


def diagram(points: Sequence[tuple[int, float, float]]) -> str:
    def at(x: float, y: float) -> tuple[int, int]:
        return round(60 + 260 * x), round(280 - 260 * y)

    def text(x: int, y: int, words: object, more: str = "") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="middle"{more}>{words}</text>'

    parts = [
        '<rect width="350" height="330" fill="white"/>',
        '<rect x="60" y="20" width="260" height="260" fill="none" stroke="#888"/>',
        '<path d="M60 280L320 20" stroke="#888" stroke-dasharray="4"/>',
        text(190, 320, "Confidence"),
        text(18, 150, "Share that was right", ' transform="rotate(-90 18 150)"'),
    ]
    for tick in (0, 0.5, 1):
        parts += [text(at(tick, 0)[0], 298, tick), text(42, at(0, tick)[1] + 4, tick)]
    for number, confidence, right in points:
        x, y = at(confidence, right)
        parts += [f'<circle cx="{x}" cy="{y}" r="5" fill="#1f5fa8"/>', text(x - 22, y, number)]
    opening = 'xmlns="http://www.w3.org/2000/svg" width="350" height="330" font-family="sans-serif"'
    return "\n".join([f'<svg {opening} font-size="13">', *parts, "</svg>\n"])


def mistakes(judged: Sequence[Judged]) -> None:
    """Those in the recordings as published."""
    rows = [
        [
            trial.rig,
            trial.name,
            trial.group,
            "; ".join(f"{c.component} {c.fault} {c.confidence:.2f}" for c in charges) or "nothing",
        ]
        for trial, charges in judged
        if trial.group in (*_HEALTHY, rigs.VISIBLE, rigs.HARD)
        if is_false((trial, charges))
        or (trial.group != rigs.HARD and not is_named((trial, charges)))
    ]
    table(["Rig", "Case", "Truth", "Said"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    beside = Path(__file__).resolve().parents[2] / "shared" / "recordings"
    parser.add_argument("folder", nargs="?", type=Path, default=beside)
    parser.add_argument("--draws", type=int, default=30)
    parser.add_argument("--simulated", type=int, default=300)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--diagram", type=Path, metavar="FILE.svg")
    options = parser.parse_args()
    cases = rigs.recorded_cases(options.folder)
    cases += list(derived.derived_cases(cases, options.draws))
    with ProcessPoolExecutor(options.workers) as pool:
        trials = list(pool.map(real_trial, cases))
        labelled = samples([*trials, *pool.map(simulated_trial, range(options.simulated))])
    without = {
        rig: fit([one for one in labelled if one.rig != rig]) for rig in {t.rig for t in trials}
    }
    judged = [(trial, trial.judged(without[trial.rig])) for trial in trials]
    by_rig(judged)
    trade_off(judged)
    points = reliability(judged)
    table(["Answers", "Confidence", "Right"], [[n, f"{c:.2f}", f"{r:.2f}"] for n, c, r in points])
    mistakes(judged)
    if options.diagram:
        options.diagram.write_text(diagram(points), encoding="utf-8")
    if options.fit:
        print(f"\nCALIBRATION = {fit(labelled)}")


if __name__ == "__main__":
    main()
