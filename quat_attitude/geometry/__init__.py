"""Quaternions, Euler angles and the rigid transform xi(t, q)."""

from quat_attitude.geometry.quaternion import Quaternion
from quat_attitude.geometry.transform import Transform

__all__ = ['Quaternion', 'Transform']
