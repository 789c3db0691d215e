"""Tilt and the inertial sensors' errors, from what is known of how the carrier moves."""
