"""Attitude from an IMU.

Units are SI and angles are radians. Quaternions follow Hamilton and are ordered w, x, y, z;
`q_a_b` turns vectors of frame b into frame a. As in REP-103, a body is forward, left, up and the
world is east, north, up, so a level accelerometer at rest reads +g on z.
"""

from quat_attitude.estimation import AttitudeFilter, Estimate, estimate
from quat_attitude.geometry import Quaternion, Transform

__all__ = ['AttitudeFilter', 'Estimate', 'Quaternion', 'Transform', 'estimate']
