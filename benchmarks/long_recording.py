"""Time and peak memory of `quietgear diagnose` or `track` on long simulated recordings at 48 kHz.

    python benchmarks/long_recording.py [--minutes 6 60] [--command track] [--sweep]

Each runs in a process of its own, whose CPU time and peak resident memory are read from the system
(Unix only).
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from geartrain import frequencies
from geartrain.examples import lathe, lathe_text

RATE_HZ = 48_000
SELECTION = "1-3-5-8"
BLOCK_S = 10


def write_recording(path: Path, minutes: float, *, rpm: float, swing: float) -> None:
    """The lathe's mesh tones in noise, at a speed that swings by this share twice a minute."""
    orders = [mesh.order for mesh in frequencies(lathe(), selection=SELECTION).meshes.values()]
    rng = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", RATE_HZ, 1, "PCM_16") as file:
        for start_s in range(0, round(60 * minutes), BLOCK_S):
            time_s = start_s + np.arange(BLOCK_S * RATE_HZ) / RATE_HZ
            turns = rpm / 60 * (time_s + swing * 5 * np.sin(time_s / 5))
            tones = sum(np.cos(2 * np.pi * (order * turns % 1).astype("f4")) for order in orders)
            file.write(0.1 * tones + 0.02 * rng.standard_normal(len(time_s), dtype="f4"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, nargs="+", default=[6, 60])
    parser.add_argument("--command", choices=["diagnose", "track"], default="diagnose")
    parser.add_argument("--sweep", action="store_true", help="650 to 1950 rpm, not 740 ± 0.3 %%")
    asked = parser.parse_args()
    rpm, swing, rpm_range = (1300, 0.5, "600:2100") if asked.sweep else (740, 0.003, "600:900")
    options = ["--selection", SELECTION, "--json"]
    if asked.sweep or asked.command == "track":
        options += ["--rpm-range", rpm_range]
    print("| Minutes | CPU time (s) | For each minute (s) | Peak memory (MB) | Mean speed (rpm) |")
    print("|---|---|---|---|---|")
    for minutes in asked.minutes:
        with tempfile.TemporaryDirectory() as folder:
            box, recording = Path(folder, "lathe.toml"), Path(folder, "long.wav")
            box.write_text(lathe_text(), encoding="utf-8")
            write_recording(recording, minutes, rpm=rpm, swing=swing)
            words = [asked.command, str(box), str(recording), *options]
            child = subprocess.Popen(
                [sys.executable, "-m", "quietgear", *words], stdout=subprocess.PIPE
            )
            answer = json.load(child.stdout)
            used = os.wait4(child.pid, 0)[2]
        seconds, peak_mb = used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
        found = answer if asked.command == "track" else answer["recordings"][0]
        mean_rpm = np.nanmean(np.array(found["input_rpm"], float))
        print(
            f"| {minutes:g} | {seconds:.1f} | {seconds / minutes:.2f} | {peak_mb:.0f} "
            f"| {mean_rpm:.1f} |"
        )


if __name__ == "__main__":
    main()
