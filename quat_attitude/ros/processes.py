"""Kept for users' copies of demo.launch.py, which import this name from here."""

from quat_attitude.ros.demo.processes import loopback_variables

__all__ = ['loopback_variables']
