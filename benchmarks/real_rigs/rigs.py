"""The recordings of each public rig, with what their publishers say is wrong with them."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from geartrain import Gearbox, load_gearbox
from nvh.recordings import Run, RunSettings, load_run, read_campaign

Truth = tuple[tuple[str, str], ...]

HEALTHY = "healthy"
WITH_BASELINE = "healthy, with a baseline"
OTHER_BASELINE = "healthy, another unit or place as baseline"
VISIBLE = "visible fault"
HARD = "fault not visible"

_PHM_FAULTS: dict[str, Truth] = {
    "spur3": (("gears.idler_pinion", "eccentricity"),),
    "spur7": (("bearings.input_a", "inner_race"),),
    "helical3": (("bearings.input_a", "inner_race"), ("bearings.input_a", "outer_race")),
    "helical4": (("shafts.input", "unbalance"),),
}
_POSTECH_BASELINES = {"unbalance": "normal", "misalignment": "aligned_3g6"}
_ALIKE = (
    ("healthy_M2_1650.flac", "healthy_M3_1850.flac"),
    ("microphone_25.wav", "microphone_26.wav"),
)
_ONE_UNIT = ("Normal", "N_", "healthy_M2", "healthy_M3")
# The bearing of the run to failure shows no growth before about this snapshot.
_FEMTO_HEALTHY = 1000


@dataclass(frozen=True)
class Case:
    """Recordings to diagnose together. With `complete`, the `truth` holds every fault there is."""

    rig: str
    group: str
    name: str
    gearbox_file: Path
    settings: tuple[RunSettings, ...]
    truth: Truth = ()
    complete: bool = True
    seed: int = 0

    def gearbox(self) -> Gearbox:
        return load_gearbox(self.gearbox_file)

    def runs(self) -> list[Run]:
        return [load_run(settings) for settings in self.settings]


def recorded_cases(folder: Path) -> list[Case]:
    """Every recording as it was published."""
    cases = [*_phm(folder / "phm2009"), *_fan(folder / "fan"), *_femto(folder / "femto")]
    for rig in ("cwru", "hit", "uestc", "hou", "postech", "motors"):
        cases += _by_truth_table(folder / rig)
    for rig, file, more in (
        ("gear0", "microphone_25.wav", {"full_scale_pa": 1}),
        ("gear0", "microphone_26.wav", {"full_scale_pa": 1}),
        ("runup", "accel_with_rpm.wav", {"channel": 1}),
    ):
        settings = (RunSettings(file, folder=folder / rig, **more),)
        cases.append(Case(rig, HEALTHY, file, folder / rig / "gearbox.toml", settings))
    by_name = {case.name: case for case in cases}
    for pair in _ALIKE:
        for one, other in ((by_name[a], by_name[b]) for a, b in (pair, pair[::-1])):
            settings = (*one.settings, replace(other.settings[0], role="baseline"))
            cases.append(replace(one, group=OTHER_BASELINE, settings=settings))
    for prefix in _ONE_UNIT:
        own = [case for name, case in by_name.items() if name.startswith(prefix)]
        settings = tuple(case.settings[0] for case in own)
        cases.append(replace(own[0], name=f"{prefix}, all speeds", settings=settings))
    return cases


def _by_truth_table(folder: Path) -> Iterator[Case]:
    for row in csv.DictReader((folder / "truth.csv").read_text(encoding="utf-8").splitlines()):
        sensor = row.get("sensor", "accelerometer")
        settings = [RunSettings(row["file"], folder=folder, rpm=float(row["rpm"]), sensor=sensor)]
        truth = ((row["component"], row["fault"]),) if row["component"] else ()
        visible = row.get("visible") == "yes" or row.get("visibility") == "clear"
        if folder.name == "postech" and truth:
            baseline = _POSTECH_BASELINES.get(row["fault"], "unbalance_3g6")
            settings.append(replace(settings[0], file=f"{baseline}.flac", role="baseline"))
        group = VISIBLE if visible else HARD if truth else HEALTHY
        yield Case(folder.name, group, row["file"], folder / "gearbox.toml", tuple(settings), truth)


def _phm(folder: Path) -> Iterator[Case]:
    for sheet in ("spur1", "helical1", *_PHM_FAULTS):
        rows = tuple(read_campaign(folder / f"{sheet}.csv"))
        case = Case(folder.name, WITH_BASELINE, sheet, folder / f"{sheet[:-1]}.toml", rows)
        if sheet in _PHM_FAULTS:
            # These builds have more labelled faults, which a plain analysis does not show.
            yield replace(case, group=VISIBLE, truth=_PHM_FAULTS[sheet], complete=False)
            continue
        yield case
        for index, row in enumerate(rows):
            for channel in (1, 2):
                alone = replace(row, channel=channel, role=None)
                name = f"{row.file}, channel {channel}"
                yield replace(case, group=HEALTHY, name=name, settings=(alone,))
                twin = replace(rows[index ^ 1], channel=channel, role="baseline")
                yield replace(case, name=name, settings=(alone, twin))


def _fan(folder: Path) -> Iterator[Case]:
    def channels(file: str, role: str | None) -> tuple[RunSettings, ...]:
        tacho = {"tacho_channel": 4, "pulses_per_rev": 1, "sensor": "accelerometer"}
        return tuple(
            RunSettings(file, folder=folder, channel=n, role=role, **tacho) for n in (1, 2, 3)
        )

    good = Case("fan", HEALTHY, "good.flac", folder / "gearbox.toml", channels("good.flac", None))
    yield good
    settings = channels("damaged.flac", None) + channels("good.flac", "baseline")
    truth = (("shafts.shaft", "unbalance"),)
    yield replace(good, group=VISIBLE, name="damaged.flac", settings=settings, truth=truth)


def _femto(folder: Path) -> Iterator[Case]:
    rows = tuple(read_campaign(folder / "campaign.csv"))
    early = tuple(row for row in rows if int(Path(row.file).stem) < _FEMTO_HEALTHY)
    case = Case("femto", HEALTHY, "running in", folder / "gearbox.toml", early)
    yield case
    truth = (("bearings.test", ""),)
    yield replace(case, group=HARD, name="last hour", settings=rows[-18:], truth=truth)
