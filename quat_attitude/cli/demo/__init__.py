"""`quat-attitude demo`."""
