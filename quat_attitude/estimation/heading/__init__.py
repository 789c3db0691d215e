"""Yaw, and the bias as the magnetometer shows it. Nothing here can change tilt."""
