from quat_attitude.geometry import Quaternion, Transform

__all__ = ['Quaternion', 'Transform']
