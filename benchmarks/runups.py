"""Speed from the sound alone, and order levels: python -m benchmarks.runups [--cases N].

Synthesized runs are sums of sines written here, with known levels; they share nothing with
nvh.simulation, whose runs add echo, housing modes and a fan.
"""

from __future__ import annotations

import argparse
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.random_units.gearboxes import draw_gearbox
from geartrain import Gearbox, load_gearbox
from geartrain.kinematics import solve_selection
from nvh.dsp.arrays import Floats
from nvh.recordings import Channel, Run
from nvh.runup import RunUp, SpeedHistory, analyse_runup, track_speed
from nvh.simulation import Conditions, draw_machine, simulate_run

RATE_HZ = 25_600
REAL = Path(__file__).resolve().parents[2] / "shared" / "recordings" / "runup"


@dataclass(frozen=True, eq=False)
class Case:
    """A run, its true speed at each sample, and the true level of each mesh's first line.

    `sidebands_db` has the level of each line of an inverter, by its carrier and its order.
    """

    gearbox: Gearbox
    run: Run
    rpm: Floats
    levels_db: dict[float, float]
    sidebands_db: dict[tuple[float, float], float] = field(default_factory=dict)

    def errors(self, speed: SpeedHistory) -> Floats:
        """Relative, and NaN where the lock is lost."""
        time_s = np.arange(len(self.rpm)) / self.run.signal.sample_rate_hz
        return np.abs(speed.input_rpm / np.interp(speed.time_s, time_s, self.rpm) - 1)

    def level_errors_db(self, runup: RunUp) -> Floats:
        """At every speed, for each first line that no other part's line lies beside."""
        errors = [np.empty(0)]
        for cut in runup.cuts:
            true_db = self.levels_db.get(round(cut.line.order, 6))
            if true_db is not None and not cut.rivals:
                errors.append(np.abs(cut.level_db[np.isfinite(cut.level_db)] - true_db))
        return np.concatenate(errors)

    def sidebands_found(self, runup: RunUp) -> tuple[int, int]:
        """How many of the lines that are listed are true within 0.5 dB, and how many are not."""
        right = sum(
            any(
                abs(line.fixed_hz - hz) < 2
                and abs(line.order - order) < 0.1
                and abs(line.peak_db - level_db) < 0.5
                for (hz, order), level_db in self.sidebands_db.items()
            )
            for line in runup.offset_lines
        )
        return right, len(runup.offset_lines) - right


def real_case(folder: Path = REAL) -> Case:
    samples, rate_hz = soundfile.read(folder / "accel_with_rpm.wav")
    run = Run("real", Channel(samples[:, 0], rate_hz), rpm_range=(800, 5500))
    return Case(load_gearbox(folder / "gearbox.toml"), run, 4821.43 * samples[:, 1], {})


def synthesized_case(seed: int) -> Case:
    """Sines with sidebands, under white noise and mains hum as loud as the meshes."""
    rng = np.random.default_rng([seed, 1])
    gearbox, selection, rpm = _draw(rng)
    time_s, turns = np.arange(len(rpm)) / RATE_HZ, np.cumsum(rpm) / 60 / RATE_HZ

    def sine(cycles: Floats) -> Floats:
        return np.sin(2 * np.pi * ((cycles + rng.random()) % 1).astype(np.float32))

    samples = rng.normal(0, rng.uniform(0.01, 0.04), len(rpm))
    mains_hz = rng.choice([50, 60])
    for n in range(1, 8):
        samples += rng.uniform(0.02, 0.2) / n**0.5 * sine(n * mains_hz * time_s)
    motion, levels_db = solve_selection(gearbox, selection), {}
    for order in {abs(order) for order in motion.shafts.values() if order}:
        samples += rng.uniform(0.002, 0.02) * sine(order * turns)
    for order, mesh in {m.order: m for m in motion.meshes.values() if m.loaded and m.order}.items():
        amplitude = rng.uniform(0.04, 0.2)
        levels_db[round(order, 6)] = 20 * np.log10(amplitude / 2**0.5 / 20e-6)
        swing = 1 + sum(rng.uniform(0, 0.1) * sine(r * turns) for r in mesh.gear_orders.values())
        for n in (1, 2, 3):
            passed = n * order * rpm / 60 < 0.45 * RATE_HZ
            samples += amplitude * swing * passed * sine(n * order * turns)
            amplitude *= rng.uniform(0.2, 0.8)
    run = Run("synthesized", Channel(samples, RATE_HZ, unit="Pa"), selection, rpm_range=_range(rpm))
    return Case(gearbox, run, rpm, levels_db)


def inverter_case(seed: int) -> Case:
    """A synthesized run under an inverter's tones, up to 24 dB louder than the meshes."""
    case, rng = synthesized_case(seed), np.random.default_rng([seed, 3])
    time_s, turns = np.arange(len(case.rpm)) / RATE_HZ, np.cumsum(case.rpm) / 60 / RATE_HZ
    carrier_hz = float(rng.choice([1250, 2000, 2500, 4000, 5000, 8000, 10_000]))
    # An induction motor's supply runs ahead of its poles by the slip.
    supply = float(rng.integers(1, 6) * rng.choice([1, 1.02]))
    steps = ((-3, -1, 1, 3), (-4, -2, 2, 4), (-2, 2), (-4, -2, 0, 2, 4))[rng.integers(4)]
    samples, sidebands_db = np.array(case.run.signal.samples), {}
    for order in (step * supply for step in steps):
        amplitude = rng.uniform(0.05, 0.6)
        samples += amplitude * np.sin(2 * np.pi * (carrier_hz * time_s + order * turns))
        sidebands_db[carrier_hz, order] = 20 * np.log10(amplitude / 2**0.5 / 20e-6)
    run = replace(case.run, signal=replace(case.run.signal, samples=samples))
    return replace(case, run=run, sidebands_db=sidebands_db)


def simulated_case(seed: int) -> Case:
    rng = np.random.default_rng([seed, 2])
    gearbox, selection, rpm = _draw(rng)
    corners = tuple((at / RATE_HZ, float(rpm[at])) for at in range(0, len(rpm), 256))
    machine = draw_machine(gearbox, seed=seed)
    # The sound alone cannot measure a belt's slip, as the report says.
    meshes = {name: replace(mesh, belt_slip=0.0) for name, mesh in machine.meshes.items()}
    run = simulate_run(
        gearbox,
        replace(machine, meshes=meshes),
        selection=selection,
        conditions=Conditions(speed_profile=corners, wander=0.0),
        duration_s=len(rpm) / RATE_HZ,
        seed=seed,
    )
    return Case(gearbox, replace(run, rpm_range=_range(rpm)), rpm, {})


def _draw(rng: np.random.Generator) -> tuple[Gearbox, str, Floats]:
    """A ramp, an S-curve, an exponential coast-down, or up and down again, in 8 to 20 s."""
    gearbox = draw_gearbox(rng)
    selection = str(rng.choice(list(gearbox.all_selections())))
    high = max(gearbox.nominal_rpm(None), 1500)
    low = high / rng.uniform(2, 5)
    share = np.linspace(0, 1, round(rng.uniform(8, 20) * RATE_HZ))
    shapes = (
        share,
        0.5 - 0.5 * np.cos(np.pi * share),
        ((low / high) ** share * high - low) / (high - low),
        np.interp(share, (0, 0.45, 0.6, 1), (0, 1, 1, 0)),
    )
    ripple = 1 + rng.uniform(0, 0.004) * np.sin(rng.uniform(10, 40) * share)
    return gearbox, selection, (low + (high - low) * shapes[rng.integers(4)]) * ripple


def _range(rpm: Floats) -> tuple[float, float]:
    return 0.8 * float(rpm.min()), 1.2 * float(rpm.max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=100)
    asked = parser.parse_args()
    if REAL.is_dir():
        errors = (case := real_case()).errors(track_speed(case.gearbox, case.run))
        print(f"real: {np.mean(errors < 0.01):.1%} within 1 %, median {np.nanmedian(errors):.2%}")
    for make in (synthesized_case, inverter_case, simulated_case):
        shares, levels, spent_s, heard_s = [], [], 0.0, 0.0
        sidebands = np.zeros(3, int)
        for seed in range(asked.first_seed, asked.first_seed + asked.cases):
            case, start_s = make(seed), time.process_time()
            runup = analyse_runup(case.gearbox, case.run)
            spent_s += time.process_time() - start_s
            heard_s += case.run.signal.duration_s
            errors = case.errors(runup.speed)
            shares.append(
                [np.mean(errors < 0.005), np.mean(np.isnan(errors)), np.mean(errors > 0.02)]
            )
            levels.append(case.level_errors_db(runup))
            sidebands += len(case.sidebands_db), *case.sidebands_found(runup)
            if shares[-1][0] < 0.95:
                print(f"  seed {seed}: {shares[-1][0]:.1%} within 0.5 %, {shares[-1][1]:.1%} lost")
        good, lost, wrong = np.array(shares).T
        print(
            f"{make.__name__}: {good.mean():.1%} within 0.5 %, {lost.mean():.1%} lost, "
            f"{wrong.mean():.1%} over 2 % off; {np.sum(good >= 0.95)} of {len(good)} runs reach "
            f"95 %; {heard_s / spent_s:.0f} times real time"
        )
        print("  inverters' lines: {} there, {} found right, {} wrong".format(*sidebands))
        if len(errors_db := np.concatenate(levels)):
            within = np.mean(errors_db < 0.5)
            print(f"  levels: {within:.1%} within 0.5 dB, median {np.median(errors_db):.2f} dB")


if __name__ == "__main__":
    main()
