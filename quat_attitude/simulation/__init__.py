"""Motions with exact truth, and a seeded model of an IMU's errors.

A motion is built from `curves`, either in closed form (`motions`, streamed by `Simulator`) or
freely on a fine grid (`body`). `sensor` reads both.
"""

from quat_attitude.simulation.motions import MOTIONS
from quat_attitude.simulation.sensor import Simulation
from quat_attitude.simulation.simulator import SimSettings, Simulator, simulate

__all__ = ['MOTIONS', 'SimSettings', 'Simulation', 'Simulator', 'simulate']
