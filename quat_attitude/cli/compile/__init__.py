"""`quat-attitude compile`."""
