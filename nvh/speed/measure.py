"""Measuring a run's speed, and checking it against the stated selection and speed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from geartrain.errors import InputError, suggest
from geartrain.gearbox import Gearbox
from geartrain.kinematics import Motion
from nvh.dsp.order_tracking import Track, track_from_pulses, track_from_speeds
from nvh.recordings.run import Run
from nvh.speed.alternatives import NEAR_NOMINAL, better_fits, equally_good, is_credible
from nvh.speed.belts import fit_belt_slip
from nvh.speed.fit import Fit
from nvh.speed.phase import refine_track
from nvh.speed.ridge import follow_ridge, loudest_as_markers, spectrogram
from nvh.speed.template import Marker, speed_markers
from nvh.speed.view import AngleView, Viewer
from nvh.stretches import KnownSpeed
from nvh.tacho import TachoPulses, read_tacho

_SHAFT_LINES_FOR_A_LOCK = 3
_ABOUT_AS_GOOD = 0.9
_SPARSE_PULSES_HZ = 15.0
_TACHO_AGREES = 0.005
_SWEEP = 1.04


@dataclass(frozen=True, eq=False)
class Identity:
    """What a view was found to be. Where `fit` is not what was stated, or no selection was stated,
    `candidates` lists it first among those that fit equally well."""

    view: AngleView
    motion: Motion
    fit: Fit
    candidates: tuple[Fit, ...] = ()


@dataclass(frozen=True, eq=False)
class Speed(Identity):
    source: str = "orders"
    nominal_hz: float = 0.0
    has_selections: bool = False
    pulses: TachoPulses | None = None


class SpeedMeter:
    """Measures runs of one gearbox."""

    def __init__(self, gearbox: Gearbox, motions: Mapping[str, Motion]) -> None:
        self._gearbox = gearbox
        self._motions = motions
        self._markers = {name: speed_markers(gearbox, motion) for name, motion in motions.items()}

    def measure(self, run: Run, selection: str | None, nominal_hz: float) -> Speed:
        """Without a selection, the one that fits best is looked for."""
        markers = self._markers[selection] if selection else self._common_markers()
        slowest_hz = nominal_hz * min(marker.spacing for marker in markers)
        viewer = Viewer(run.signal.samples, run.signal.sample_rate_hz, slowest_hz=slowest_hz)
        pulses = None if run.tacho is None else read_tacho(run.tacho)
        source = "orders"
        if pulses:
            track = self._tacho_track(viewer, run, pulses, selection)
            found = self._identify(viewer.along(track), selection, nominal_hz, track.mean_hz)
            if pulses.rate_hz < _SPARSE_PULSES_HZ and not found.candidates:
                found = self._between_pulses(viewer, found, markers, selection)
            agrees = abs(found.fit.input_hz / track.mean_hz - 1) < _TACHO_AGREES
            source = "tacho" if agrees else "orders"
        else:
            found = self._identify(self._follow(viewer, markers, nominal_hz), selection, nominal_hz)
            if found.candidates or len(found.fit.own_tones) < 2:
                found = self._look_again(viewer, found, selection, nominal_hz)
            if not _locked(found.fit):
                source, view = "nominal", viewer.steady(nominal_hz)
                name = found.fit.selection
                fit = view.table.fit_at(name, self._markers[name], nominal_hz)
                found = Identity(
                    view, self._motions[name], replace(fit, silent=fit.silent | fit.heard)
                )
        several = len(self._motions) > 1
        return Speed(
            found.view,
            found.motion,
            found.fit,
            found.candidates,
            source,
            nominal_hz,
            several,
            pulses,
        )

    def follow_known(self, run: Run, selection: str, known: KnownSpeed, nominal_hz: float) -> Speed:
        """Sharpen a speed that another channel or a tracked sweep has given."""
        markers = self._markers[selection]
        slowest_hz = known.mean_hz * min(marker.spacing for marker in markers)
        viewer = Viewer(run.signal.samples, run.signal.sample_rate_hz, slowest_hz=slowest_hz)
        rough = track_from_speeds(viewer.transform.knots_s, known.time_s, known.input_hz)
        track = refine_track(viewer.transform, rough, markers)
        slowest, fastest = track.relative_range
        view = viewer.along_sweep(track) if fastest > _SWEEP * slowest else viewer.along(track)
        motion = fit_belt_slip(
            self._gearbox,
            self._motions[selection],
            view.table,
            nominal_hz=track.mean_hz,
            tacho_hz=track.mean_hz,
        )
        markers = speed_markers(self._gearbox, motion)
        within = (1 - _TACHO_AGREES, 1 + _TACHO_AGREES)
        fit = view.table.best_fit(selection, markers, near_hz=track.mean_hz, within=within)
        return Speed(view, motion, fit, (), known.source, nominal_hz, len(self._motions) > 1)

    def _between_pulses(
        self, viewer: Viewer, by_tacho: Identity, markers: Sequence[Marker], selection: str | None
    ) -> Identity:
        """A few pulses a second miss drift that the orders can follow."""
        tacho_hz = by_tacho.fit.input_hz
        heard = self._identify(self._follow(viewer, markers, tacho_hz), selection, tacho_hz)
        agrees = abs(heard.fit.input_hz / tacho_hz - 1) < _TACHO_AGREES
        return heard if agrees and heard.fit.score > by_tacho.fit.score else by_tacho

    def _identify(
        self,
        view: AngleView,
        selection: str | None,
        nominal_hz: float,
        tacho_hz: float | None = None,
    ) -> Identity:
        fits = [
            _fit_near(view, name, self._markers[name], nominal_hz, tacho_hz)
            for name in ([selection] if selection else self._markers)
        ]
        name = max(fits, key=lambda fit: fit.score).selection
        motion = fit_belt_slip(
            self._gearbox, self._motions[name], view.table, nominal_hz=nominal_hz, tacho_hz=tacho_hz
        )
        stated = _fit_near(view, name, speed_markers(self._gearbox, motion), nominal_hz, tacho_hz)
        better = better_fits(
            view.table, stated, self._markers, nominal_hz=nominal_hz, speed_known=bool(tacho_hz)
        )
        if better:
            return Identity(view, self._motions[better[0].selection], better[0], tuple(better))
        others = [fit for fit in fits if fit.selection != name]
        return Identity(
            view, motion, stated, () if selection else tuple(equally_good([stated, *others]))
        )

    def _look_again(
        self, viewer: Viewer, first: Identity, selection: str | None, nominal_hz: float
    ) -> Identity:
        """The first track followed the wrong orders, or hardly any. Follow the right ones."""
        lead = first
        if not (first.fit.heard or first.fit.silent):
            return first
        if not first.candidates:
            blind = self._follow(viewer, self._markers[first.fit.selection], nominal_hz, blind=True)
            lead = self._identify(blind, selection, nominal_hz)
            if lead.fit.score <= first.fit.score or not is_credible(lead.fit):
                return first
        view = self._follow(viewer, speed_markers(self._gearbox, lead.motion), lead.fit.input_hz)
        second = self._identify(view, selection, nominal_hz)
        return max(first, lead, second, key=lambda attempt: attempt.fit.score)

    def _follow(
        self, viewer: Viewer, markers: Sequence[Marker], near_hz: float, *, blind: bool = False
    ) -> AngleView:
        picture = spectrogram(viewer.samples, viewer.sample_rate_hz, markers, near_hz)
        if blind:
            markers = loudest_as_markers(picture, near_hz)
        speeds_hz = follow_ridge(picture, markers, near_hz)
        track = track_from_speeds(viewer.transform.knots_s, picture.time_s, speeds_hz)
        followed = viewer.along(refine_track(viewer.transform, track, markers))
        # Where the orders are faint, following them blurs a machine that ran steadily.
        steady = viewer.steady(followed.track.mean_hz)
        as_steady, as_followed = (
            _fit_near(view, "", markers, near_hz, None).score for view in (steady, followed)
        )
        blurred = len(followed.tones.fixed) > len(followed.tones.turning)
        return steady if blurred and as_steady >= _ABOUT_AS_GOOD * as_followed else followed

    def _tacho_track(
        self, viewer: Viewer, run: Run, pulses: TachoPulses, selection: str | None
    ) -> Track:
        shaft = sensor_shaft(self._gearbox, run)
        motions = [self._motions[selection]] if selection else self._motions.values()
        ratios = {abs(motion.shafts[shaft]) for motion in motions}
        if len(ratios) > 1 or 0 in ratios:
            raise InputError(
                f"shaft '{shaft}' does not give the input speed in this selection",
                place="tacho_shaft",
                remedy="State the selection, and a shaft that turns in it",
            )
        return track_from_pulses(
            viewer.transform.knots_s,
            pulses.times_s,
            pulses.index / run.pulses_per_rev / ratios.pop(),
            tacho_turn_hz=pulses.rate_hz / run.pulses_per_rev,
        )

    def _common_markers(self) -> list[Marker]:
        """The first lines of all selections together: whichever sound will carry the track."""
        first_lines = {
            round(marker.order, 6): marker
            for markers in self._markers.values()
            for marker in markers
            if marker.part and marker.harmonic == 1
        }
        return list(first_lines.values())[:200] or next(iter(self._markers.values()))


def sensor_shaft(gearbox: Gearbox, run: Run) -> str:
    """The shaft whose turns the run's tacho or speed channel counts."""
    shaft = (run.tacho_shaft or gearbox.input).removeprefix("shafts.")
    if shaft not in gearbox.shafts:
        remedy = suggest(shaft, gearbox.shafts)
        raise InputError(f"there is no shaft '{shaft}'", place="tacho_shaft", remedy=remedy)
    return shaft


def _fit_near(
    view: AngleView,
    selection: str,
    markers: Sequence[Marker],
    nominal_hz: float,
    tacho_hz: float | None,
) -> Fit:
    if tacho_hz:
        return view.table.fit_at(selection, markers, tacho_hz)
    return view.table.best_fit(selection, markers, near_hz=nominal_hz, within=NEAR_NOMINAL)


def _locked(fit: Fit) -> bool:
    if fit.heard or fit.silent:
        return is_credible(fit)
    return fit.hears_rotation or len(fit.all_tones) >= _SHAFT_LINES_FOR_A_LOCK
