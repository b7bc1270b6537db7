"""More cases from the real recordings: made-up parts that must stay innocent, and planted faults.

The faults are written here from their formulas, and share no code with the simulator.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage, signal

import nvh
from benchmarks.real_rigs.rigs import HEALTHY, OTHER_BASELINE, VISIBLE, WITH_BASELINE, Case, Truth
from geartrain import Gearbox, gearbox_from_dict
from geartrain.bearings.rates import bearing_rates
from geartrain.gearbox_file import gearbox_to_dict
from geartrain.kinematics import solve_selection
from nvh.recordings import Run

DECOY_BEARINGS = "six decoy bearings"
DECOYS_WITH_BASELINE = "six decoy bearings, with a baseline"
DECOY_TEETH = "made-up teeth"
FAULT_AMONG_DECOYS = "visible fault among decoys"
PLANTED = "planted fault"
HALVES = "second half against the first"

_BEARING_FAULTS = ("outer_race", "inner_race", "rolling_element", "cage")
_FEWEST_TURNS = 12


def derived_cases(recorded: Sequence[Case], draws: int) -> Iterator[Case]:
    """Each rig gets about the same number, however many recordings it has."""
    for rig in dict.fromkeys(case.rig for case in recorded):
        healthy = [case for case in recorded if (case.rig, case.group) == (rig, HEALTHY)]
        single = [case for case in healthy if len(case.settings) == 1 and rig != "runup"]
        faulty = [case for case in recorded if (case.rig, case.group) == (rig, VISIBLE)]
        paired = [
            c for c in recorded if c.rig == rig and c.group in (WITH_BASELINE, OTHER_BASELINE)
        ]
        toothless = [case for case in single if not case.gearbox().meshes]
        for group, cases, count in (
            (DECOY_BEARINGS, healthy[::-1], draws if single else draws // 5),
            (DECOY_TEETH, toothless, draws // 3),
            (PLANTED, single, draws),
            (FAULT_AMONG_DECOYS, faulty, len(faulty)),
            (HALVES, single, len(single)),
            (DECOYS_WITH_BASELINE, paired, draws // 2),
        ):
            for draw in range(count if cases else 0):
                seed = sum(map(ord, rig + group)) * 1000 + draw
                yield replace(cases[draw % len(cases)], group=group, seed=seed)


def build(case: Case) -> tuple[Gearbox, list[Run], Truth]:
    """What the diagnosis is given, and the right answer."""
    rng = np.random.default_rng(case.seed)
    gearbox, runs = case.gearbox(), case.runs()
    if case.group in (DECOY_BEARINGS, DECOYS_WITH_BASELINE, FAULT_AMONG_DECOYS):
        return _with_decoys(gearbox, rng), runs, case.truth
    if case.group == DECOY_TEETH:
        return _with_teeth(gearbox, runs[0], rng), runs, ()
    if case.group == HALVES:
        return gearbox, _halves(runs[0]), ()
    if case.group == PLANTED:
        return _planted(gearbox, runs[0], rng)
    return gearbox, runs, case.truth


def _with_decoys(gearbox: Gearbox, rng: np.random.Generator) -> Gearbox:
    keys = gearbox_to_dict(gearbox)
    for number in range(6):
        pitch_mm = rng.uniform(25, 90)
        keys.setdefault("bearings", {})[f"decoy_{number}"] = {
            "shaft": str(rng.choice(list(gearbox.shafts))),
            "rolling_elements": int(rng.integers(7, 17)),
            "element_diameter_mm": pitch_mm * rng.uniform(0.12, 0.27),
            "pitch_diameter_mm": pitch_mm,
        }
    return gearbox_from_dict(keys)


def _with_teeth(gearbox: Gearbox, run: Run, rng: np.random.Generator) -> Gearbox:
    """A pinion whose mesh falls on one of the shaft's strong harmonics, so that it is believed."""
    known = nvh.diagnose(gearbox, [run]).recordings[0]
    hz, level_db = known.spectrum.x_step * (1 + np.arange(len(known.spectrum.y))), known.spectrum.y
    raised_db = ndimage.maximum_filter1d(level_db, 3) - ndimage.median_filter(level_db, 65)
    teeth = np.arange(11, 60)
    strength = np.interp(teeth * known.input_rpm / 60, hz, raised_db, right=0)
    keys = gearbox_to_dict(gearbox)
    keys["shafts"]["made_up"] = {}
    keys["gears"] = {
        "pinion": {
            "shaft": gearbox.input,
            "teeth": int(rng.choice(teeth[np.argsort(-strength)[:4]])),
        },
        "wheel": {"shaft": "made_up", "teeth": int(rng.integers(31, 100))},
    }
    return gearbox_from_dict(keys | {"meshes": {"pair": {"gears": ["pinion", "wheel"]}}})


def _halves(run: Run) -> list[Run]:
    def part(start_s: float, stop_s: float) -> Run:
        tacho = run.tacho and run.tacho.between(start_s, stop_s)
        return replace(run, signal=run.signal.between(start_s, stop_s), tacho=tacho)

    middle_s = run.signal.duration_s / 2
    first = replace(part(0, middle_s), file="first half", baseline=True)
    return [part(middle_s, 2 * middle_s), first]


def _planted(
    gearbox: Gearbox, run: Run, rng: np.random.Generator
) -> tuple[Gearbox, list[Run], Truth]:
    known = nvh.diagnose(gearbox, [run]).recordings[0]
    samples, rate_hz = np.array(run.signal.samples, float), run.signal.sample_rate_hz
    curve_s = known.speed.x_step * np.arange(len(known.speed.y))
    rpm = np.interp(np.arange(len(samples)) / rate_hz, curve_s, known.speed.y)
    turns = np.cumsum(rpm) / 60 / rate_hz
    gearbox = _with_decoys(gearbox, rng)
    motion = solve_selection(gearbox, known.selection)
    input_hz = known.input_rpm / 60
    while True:
        kinds = [*_BEARING_FAULTS, "outer_race", "inner_race"]
        fault = str(rng.choice(kinds + 3 * ["tooth_damage", "eccentricity"] * bool(gearbox.meshes)))
        if fault in _BEARING_FAULTS:
            name = f"decoy_{rng.integers(6)}"
            rates = bearing_rates(gearbox, motion)[name]
            slip, jitter = rng.uniform(-0.005, 0.012), rng.uniform(0.002, 0.015)
            order = rates.strike_orders()[fault] * (1 - slip)
            order = rates.bpfi + slip * rates.bpfo if fault == "inner_race" else order
            load = {"inner_race": rates.inner_ring, "rolling_element": rates.cage * (1 - slip)}
            load_order, component = load.get(fault, 0.0), f"bearings.{name}"
        else:
            mesh = motion.meshes[str(rng.choice(list(motion.meshes)))]
            name = str(rng.choice(list(mesh.gear_orders)))
            order, load_order, jitter, component = mesh.gear_orders[name], 0.0, 0.0, f"gears.{name}"
        lowest_hz, highest_hz = max(8 * order * input_hz, 400.0), min(0.36 * rate_hz, 9000.0)
        if lowest_hz < highest_hz and min(order, load_order or order) * turns[-1] > _FEWEST_TURNS:
            break
    if fault == "eccentricity":
        tones = _mesh_tones(samples, turns, mesh.order, rate_hz / input_hz)
        samples += rng.uniform(0.3, 0.6) * np.cos(2 * np.pi * order * turns) * tones
    else:
        at = np.cumsum(rng.normal(1, jitter, int(order * turns[-1]) + 9)) / order
        at = at[at < turns[-1]]
        strength = rng.lognormal(0, 0.2, len(at))
        if load_order:
            strength *= 0.2 + np.maximum(np.cos(2 * np.pi * load_order * at), 0)
        train = np.bincount(np.searchsorted(turns, at), strength, len(samples))
        ring_hz = float(np.exp(rng.uniform(np.log(lowest_hz), np.log(highest_hz))))
        samples += _ringing(train, samples, ring_hz / rate_hz, rng)
    planted = replace(run, signal=replace(run.signal, samples=samples))
    return gearbox, [planted], ((component, fault),)


def _ringing(
    train: np.ndarray, samples: np.ndarray, cycles: float, rng: np.random.Generator
) -> np.ndarray:
    """A damped mode, 0 to 12 dB over all that the recording has in its third of an octave."""
    rung = signal.lfilter(*signal.iirpeak(2 * cycles, 0.5 / rng.uniform(0.02, 0.06)), train)
    band = np.abs(np.log2(np.maximum(fft.rfftfreq(len(train)), 1e-9) / cycles)) < 1 / 6
    to_equal = np.linalg.norm(fft.rfft(samples)[band]) / np.linalg.norm(fft.rfft(rung)[band])
    return rung * to_equal * 10 ** (rng.uniform(0, 12) / 20)


def _mesh_tones(
    samples: np.ndarray, turns: np.ndarray, order: float, per_turn: float
) -> np.ndarray:
    """The first three harmonics of a mesh, each by synchronous demodulation."""
    tones = np.zeros(len(samples))
    for harmonic in (n for n in (1, 2, 3) if n * order < 0.45 * per_turn):
        carrier = np.exp(2j * np.pi * harmonic * order * turns)
        slow = ndimage.uniform_filter1d(samples * carrier.conj(), int(15 * per_turn))
        tones += 2 * (slow * carrier).real
    return tones
