"""Accuracy beside other filters: `python -m bench.accuracy --help`."""
