"""Motions with exact truth, and a seeded model of an IMU's errors.

A motion is built from `curves`, either in closed form (`motions`, streamed by `Simulator`) or
freely on a fine grid (`body`). `sensor` reads both.
"""

from quat_attitude.simulation.simulator import simulate

__all__ = ['simulate']
