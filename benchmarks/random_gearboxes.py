"""How often the diagnosis names the planted fault of a random, simulated gearbox.

    python benchmarks/random_gearboxes.py [--count 300] [--seed 0] [--workers 2]
    python benchmarks/random_gearboxes.py --only 17 --verbose

Units. One to three stages: plain pairs, groups of sliding or loose gears, idlers, planetary sets,
belts and chains. A fifth of the pairs have tooth counts chosen to collide. A quarter of the
bearings are known by designation only, and their true interior differs from the estimate. 40 % of
the units are sound, with 1-5 % run-out on every gear; 40 % come with baselines.

Recordings. One to four of 6-12 s at 25.6, 44.1 or 48 kHz, at 600-3600 rpm, up to 4 % off the
nominal speed and drifting by up to 1 %. 20 % of the units have a tacho. 20 % are heard by an
accelerometer, the others in a room whose echo is 3-15 dB below the direct sound.

With --troubled, each bearing, each shaft, the mains and another machine modulate the noise by up to
30 %, in healthy and faulty units alike.

Severities, fixed by reasoning and without sight of the diagnosis:
- eccentricity: 25-60 % amplitude modulation, with 0.3 to 1 times as many radians of phase;
- tooth damage and bearing faults: impacts 0-12 dB above the noise in the third of an octave around
  their resonance; a damaged tooth also swells its mesh tone by 60 % for one pitch;
- unbalance, misalignment and whine: 10-16 dB up, and only where there are baselines.

A fault is planted only if at least one recording shows it, given the true shaft angle:
- a gear, a shaft or a bearing's moving defect turns 12 times, and a bearing strikes 20 times, at
  no more than a sixth of the frequency that it rings;
- a raised line or sideband lies below 0.4 of the sample rate, 15 dB above the noise in its bin and
  8 dB above the same recording without the fault; sidebands amount to 15 % modulation as heard;
- a damaged tooth's mesh tone lies 35 dB above the noise in its bin.

A twin is a part in which a fault would give the same lines in every recording, such as an
identical bearing on the same shaft. Twins follow from the kinematics, never from the diagnosis.

Columns. First: the first finding names the part. First or rival: or lists it as a rival. First, no
twin: First, among cases without a twin. Right fault: First or rival, and of the planted kind.
Rivals: their mean number in the first finding. Extra: units with more than one finding.
"""

from __future__ import annotations

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

if not __package__:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import nvh
from benchmarks.random_units.cases import Case, make_case
from benchmarks.random_units.scoring import Outcome, score, summary
from geartrain.gearbox_file import gearbox_to_toml

__all__ = ["Case", "make_case"]


def run_case(seed: int, *, explain: bool = False, troubled: bool = False) -> Outcome:
    case = make_case(seed, troubled=troubled)
    if explain:
        print(describe(case))
    try:
        diagnosis = nvh.diagnose(case.gearbox, case.runs)
    except Exception as error:  # A crash counts against the diagnosis; the other cases still run.
        if explain:
            traceback.print_exc()
        return Outcome(seed, case.fault, case.twins, crash=repr(error))
    if explain:
        print("Sources, loudest first:", ", ".join(s.component for s in diagnosis.sources))
    return score(case, diagnosis)


def describe(case: Case) -> str:
    lines = [gearbox_to_toml(case.gearbox), str(case.takes[0].conditions.room)]
    lines += [str(mode) for mode in case.takes[0].machine.resonances]
    for take in case.takes:
        conditions = take.conditions
        lines.append(
            f"{take.file}: {take.selection}, {take.rpm:g} rpm stated and {take.true_rpm:.2f} true, "
            f"ramp {conditions.ramp:+.2%}, wander {conditions.wander:.2%}, {take.duration_s:g} s "
            f"at {take.sample_rate_hz:g} Hz, {conditions.sensor}"
            + (", tacho" if conditions.tacho_pulses_per_rev else "")
        )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=300, help="the number of cases")
    parser.add_argument("--seed", type=int, default=0, help="the number of the first case")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", type=int, metavar="CASE", help="run this case alone")
    parser.add_argument(
        "--verbose", action="store_true", help="list every case; with --only, describe the unit"
    )
    parser.add_argument("--troubled", action="store_true", help="add a real machine's troubles")
    options = parser.parse_args()
    if min(options.count, options.workers) < 1 or min(options.seed, options.only or 0) < 0:
        parser.error("--count and --workers start at 1, --seed and --only at 0")
    if options.only is not None:
        print(run_case(options.only, explain=options.verbose, troubled=options.troubled))
        return
    outcomes = []
    with ProcessPoolExecutor(options.workers) as pool:
        seeds = range(options.seed, options.seed + options.count)
        for outcome in pool.map(partial(run_case, troubled=options.troubled), seeds):
            outcomes.append(outcome)
            if options.verbose or any(outcome.problems()):
                print(outcome, flush=True)
    print(f"\n{summary(outcomes)}")


if __name__ == "__main__":
    main()
