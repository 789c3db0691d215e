"""Stamps, and each sensor's faults. The checks report; they write no estimate."""
