"""How a message says that it lacks a reading, and how drivers misuse that mark."""

from __future__ import annotations

from collections.abc import Sequence

ABSENT = -1.0  # as a covariance's first element: the message does not carry that quantity


def is_absent(reading: Sequence[float], first_covariance: float) -> bool:
    """Whether a message lacks this reading. Some drivers mark real ones too, meaning "unknown"."""
    return first_covariance == ABSENT and not any(abs(part) > 0.0 for part in reading)


class RateMark:
    """Tells whether messages lack a rate. A gyro whose mark once proved idle may also read zero."""

    def __init__(self) -> None:
        self.overruled = False  # a real rate has come marked absent

    def is_absent(self, rate: Sequence[float], first_covariance: float) -> bool:
        """Return whether this message lacks the rate."""
        if first_covariance != ABSENT:
            return False
        self.overruled = self.overruled or not is_absent(rate, first_covariance)
        return not self.overruled
