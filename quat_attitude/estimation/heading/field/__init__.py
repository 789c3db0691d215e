"""The magnetic field as a measurement of yaw, and all that can spoil it."""
