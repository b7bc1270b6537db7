"""Simulated recordings of a gearbox, healthy or with one planted fault.

The mechanisms are physical; the levels are assumed, and predict nothing about a real design.
"""

from nvh.simulation.conditions import Conditions, Room
from nvh.simulation.faults import Fault
from nvh.simulation.machine import Machine, draw_machine
from nvh.simulation.recording import simulate_run
from nvh.simulation.troubles import Troubles

__all__ = ["Conditions", "Fault", "Machine", "Room", "Troubles", "draw_machine", "simulate_run"]
