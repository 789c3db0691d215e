"""Motions with exact truth, and a seeded model of an IMU's errors."""

from quat_attitude.simulation.motions import MOTIONS
from quat_attitude.simulation.sensor import SimSettings, Simulation, Simulator, simulate

__all__ = ['MOTIONS', 'SimSettings', 'Simulation', 'Simulator', 'simulate']
