"""Accuracy and speed of `calibrate`: `python -m bench.calibration --help`."""
