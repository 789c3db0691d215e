"""Heading from the magnetometer. Nothing here can change tilt."""
