"""`quat-attitude calibrate`."""
