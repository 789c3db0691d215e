"""`quat-attitude estimate`."""
