"""Synchronous averages and the cepstrum, on signals written from their formulas."""

import numpy as np
import pytest

from geartrain.errors import InputError
from geartrain.report import render_html
from nvh.dsp.spectrum import power_spectrum
from nvh.recordings import Channel, Run
from nvh.sound import sound_figures
from nvh.sound.averages import TurnAverager
from nvh.views.sound import sound_report


def averaged(made, rate_hz, teeth):
    spectrum = power_spectrum(made.samples, made.rate_hz, segment_s=1)
    return TurnAverager(made.samples, made.rate_hz, spectrum).gear(rate_hz, teeth)


def knock(made, order, at_turn, height=0.4):
    since_s = (order * made.turns - at_turn) % 1 / (order * np.gradient(made.turns, made.time_s))
    made.samples += height * np.exp(-since_s / 4e-4) * np.sin(2 * np.pi * 4200 * since_s)
    return made


def gears_of(run, gearbox):
    figures = sound_figures([run], gearbox=gearbox)
    return figures, {gear.name: gear for gear in figures.channels[0].gearbox.gears}


def test_a_mesh_tone_has_the_kurtosis_of_a_sine_and_leaves_gaussian_noise(signal):
    gear = averaged(signal(131, seconds=10).order(40), 131 / 60, 40)
    assert gear.kurtosis == pytest.approx(1.5, abs=0.01)
    assert gear.fm4 == pytest.approx(3, abs=0.2)
    assert gear.difference.std() == pytest.approx(0.02 / np.sqrt(gear.turns), rel=0.1)
    assert not gear.peak_stands_out


def test_the_sideband_ratio_of_amplitude_modulation_is_its_depth(signal):
    made = signal(1770).order(23, modulation=((1, 0.3), (4, 0.1), (7, 0.2)))
    assert averaged(made, 29.5, 23).sideband_ratio == pytest.approx(0.4, abs=0.01)


def test_a_planted_tooth_is_found_at_its_angle_under_drift(reducer, running):
    figures, gears = gears_of(knock(running(), 1, 9.2 / 23).run(), reducer)
    assert gears["a"].damaged_tooth == 10
    assert gears["a"].average.peak_deg == pytest.approx(360 * 9.2 / 23, abs=4)
    assert gears["a"].average.fm4 > 10
    assert [name for name, gear in gears.items() if gear.damage] == ["a"]
    report = sound_report(figures)
    assert "tooth damage on gears.a." in report.headline
    assert "no fixed origin" in render_html(report)


def test_a_once_a_turn_mark_fixes_the_numbering(reducer, running):
    made = running()
    made.turns += 0.37
    _, gears = gears_of(knock(made, 1, 15.2 / 23).run(tacho=made.pulses(1)), reducer)
    assert (gears["a"].damaged_tooth, gears["a"].from_mark) == (16, True)
    assert not gears["b"].from_mark


def test_gears_of_one_shaft_are_named_together(reducer, running):
    figures, gears = gears_of(knock(running(), 23 / 59, 0.5).run(), reducer)
    assert gears["b"].average.peak_deg == pytest.approx(180, abs=3)
    assert "gears.b or gears.c" in sound_report(figures).headline
    curve = figures.channels[0].cepstrum
    peak_ms = curve.x_start + curve.x_step * curve.y.argmax()
    assert peak_ms == pytest.approx(60_000 / 1770 * 59 / 23, rel=0.002)
    assert (pytest.approx(peak_ms, rel=0.002), "b, c") in curve.marks


def test_a_run_up_is_averaged_by_angle(reducer, signal):
    made = signal(1500, seconds=6)
    made.turns = 25 * made.time_s + 0.5 * made.time_s**2
    knock(made.mesh(23).mesh(23 / 59 * 19, 0.4), 1, 0.3)
    figures, gears = gears_of(made.run(rpm_range=(1200, 2200)), reducer)
    assert gears["a"].average.peak_stands_out
    assert gears["a"].average.fm4 > 10
    assert any("smears" in warning for warning in figures.warnings)


def test_a_sound_gearbox_has_named_tones_and_no_damaged_tooth(reducer, running):
    figures, gears = gears_of(running().hum(3333, 0.2).run(), reducer)
    assert list(gears) == list("abcd")
    assert not any(gear.damage or gear.damaged_tooth for gear in gears.values())
    named = {round(t.metrics.hz, -1): t.origin.component for t in figures.channels[0].tones}
    assert (named[680], named[220], named[3330]) == ("meshes.fast", "meshes.slow", None)


def test_another_machine_keeps_its_levels_and_gets_no_gears(reducer):
    run = Run("x", Channel(np.random.default_rng(0).normal(0, 0.1, 30_000), 12_800))
    headline = sound_report(sound_figures([run], gearbox=reducer)).headline
    assert "dBFS" in headline
    assert "No gear could be analysed" in headline


def test_an_unknown_selection_is_refused(reducer, running):
    with pytest.raises(InputError, match="no selection"):
        sound_figures([running().run(selection="third")], gearbox=reducer)


def test_pure_mesh_tones_have_no_fm4_of_a_damaged_tooth(signal, reducer):
    made = signal(1790, noise=0).order(23).order(23 / 59 * 19, 0.5)
    figures, gears = gears_of(made.run(), reducer)
    assert len(gears) == 4 and not any(gear.average.fm4 > 4 for gear in gears.values())
    assert ">nan<" not in render_html(sound_report(figures)).lower()
