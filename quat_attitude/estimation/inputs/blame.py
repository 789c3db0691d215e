"""Keep a fault's symptoms from being reported as faults of their own.

A lost tilt, a new field and a rate that seems to be in degrees all follow from a gyro that is at
odds with the other sensors, and show sooner than that can be proved. So they wait while it is in
doubt, and are dropped if it is proved.
"""

from dataclasses import dataclass

PATIENCE = 30.0  # s; proof takes a ground robot two or three turns


@dataclass(slots=True)
class Symptom:
    """Occurrences that are held back."""

    count: int = 0
    waited: float = 0.0  # s


def release(own: Symptom, new: int, doubted: bool, explained: bool, dt: float) -> int:
    """Take a window's new occurrences, and return how many to count now."""
    if own.count + new == 0:
        return 0
    own.count += new
    own.waited += dt
    if doubted and not explained and own.waited < PATIENCE:
        return 0
    count, own.count, own.waited = own.count, 0, 0.0
    return 0 if explained else count
