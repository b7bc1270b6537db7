"""The sounds that are locked to the shafts' angles: meshes, shaft orders, motors and sources."""

from __future__ import annotations

import numpy as np

from geartrain.gearbox import Gearbox
from geartrain.kinematics import MeshMotion, Motion
from geartrain.lines import motor_orders, order_table, pattern_orders
from nvh.simulation.contacts import contact_turns, partners
from nvh.simulation.faults import Fault
from nvh.simulation.machine import Machine
from nvh.simulation.waveforms import (
    TABLE_POINTS,
    Samples,
    Turns,
    gain,
    periodic,
    table_index,
    tabulate,
)

UNLOADED_DB = -25
_MESH_REFERENCE_HZ = 1000
_SHAFT_REFERENCE_HZ = 25
# The share of a fault's rise in dB that each shaft order takes.
_SHAFT_RISE = {"unbalance": (1, 0, 0, 0), "misalignment": (0.3, 1, 0.5, 0)}
# A damaged tooth is softer: the mesh force swings further and comes late, for about one pitch.
_DAMAGE_AMPLITUDE = 0.6
_DAMAGE_PHASE_RAD = -0.5
_DAMAGE_WIDTH_TEETH = 0.5


def gearbox_tones(
    gearbox: Gearbox,
    machine: Machine,
    motion: Motion,
    turns: Turns,
    time_s: Turns,
    *,
    input_hz: float,
    fault: Fault | None,
) -> Samples:
    """The tonal pressure before the housing and the room."""
    total = np.zeros(len(turns), np.float32)
    for name, mesh in motion.meshes.items():
        whine_db = fault.severity if fault and fault.matches("whine", name) else 0.0
        scale = gain(whine_db + (0 if mesh.loaded else UNLOADED_DB))
        if mesh.order:
            scale *= (mesh.order * input_hz / _MESH_REFERENCE_HZ) ** 0.5
            total += scale * _mesh_tone(gearbox, machine, name, mesh, turns, fault)
        elif belt_order := pattern_orders(gearbox, name, mesh).get("belt_pass"):
            total += scale * periodic(machine.meshes[name].harmonics_pa, belt_order * turns)
    for name, signed_order in motion.shafts.items():
        if order := abs(signed_order):
            harmonics = np.array(machine.shafts[name]) * order * input_hz / _SHAFT_REFERENCE_HZ
            if fault and fault.component == f"shafts.{name}":
                harmonics *= gain(fault.severity) ** np.array(_SHAFT_RISE[fault.fault])
            total += periodic(harmonics, order * turns)
    sources = {f"sources.{name}": harmonics for name, harmonics in machine.sources.items()}
    for row in order_table(gearbox, motion, sidebands_up_to=0):
        if row.kind == "source" and row.harmonic == 1:
            total += periodic(sources[row.component], row.order * turns + row.fixed_hz * time_s)
    for name, motor in gearbox.motors.items():
        sound = machine.motors[name]
        for row in motor_orders(name, motor, abs(motion.shafts[motor.shaft]), slip=sound.slip):
            if row.label in sound.lines_pa and row.hz(input_hz) > 0:
                cycles = row.order * turns + row.fixed_hz * time_s
                total += periodic([sound.lines_pa[row.label]], cycles)
    return total


def _mesh_tone(
    gearbox: Gearbox,
    machine: Machine,
    name: str,
    mesh: MeshMotion,
    turns: Turns,
    fault: Fault | None,
) -> Samples:
    sound = machine.meshes[name]
    envelope = np.ones(len(turns), np.float32)
    cycles = mesh.order * turns
    for gear, order in mesh.gear_orders.items():
        amplitude, phase_rad = _gear_modulation(gearbox, machine, mesh, gear, fault)
        index = table_index(order * turns - contact_turns(gearbox, machine, name, gear))
        envelope *= (1 + amplitude).take(index)
        cycles += (phase_rad / (2 * np.pi)).take(index)
    if mesh.carrier_order:
        # The planets are taken to mesh in phase, so that the sidebands lie evenly about the tone.
        envelope *= 1 + periodic([sound.planet_pass], mesh.planets * mesh.carrier_order * turns)
    return envelope * periodic(sound.harmonics_pa, cycles)


def _gear_modulation(
    gearbox: Gearbox, machine: Machine, mesh: MeshMotion, gear: str, fault: Fault | None
) -> tuple[Samples, Samples]:
    """Tables of the change in amplitude and in phase over one turn, from the marked tooth."""
    errors = machine.gears[gear]
    runout = fault.severity if fault and fault.matches("eccentricity", gear) else errors.runout
    amplitude = tabulate([runout, *errors.tooth_amplitude])
    phase_rad = tabulate([runout * errors.phase_ratio, *errors.tooth_phase_rad])
    if fault and fault.matches("tooth_damage", gear) and mesh.loaded:
        count = partners(gearbox, mesh, gear)
        passes = np.arange(TABLE_POINTS, dtype=np.float32) * count / TABLE_POINTS
        teeth_away = (passes - np.rint(passes)) * (gearbox.gears[gear].teeth or 0) / count
        bump = np.exp(-0.5 * (teeth_away / _DAMAGE_WIDTH_TEETH) ** 2)
        amplitude += _DAMAGE_AMPLITUDE * bump
        phase_rad += _DAMAGE_PHASE_RAD * bump
    return amplitude, phase_rad
