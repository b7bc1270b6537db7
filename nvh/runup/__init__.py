"""Runs whose speed varies: the speed through time, and the orders against it."""

from nvh.runup.analysis import RunUp, analyse_runup
from nvh.speed.history import SpeedHistory
from nvh.speed.tracking import track_speed

__all__ = ["RunUp", "SpeedHistory", "analyse_runup", "track_speed"]
