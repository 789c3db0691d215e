"""One axis of an aid: its newest reading, and the size of its error."""

import math
from typing import NamedTuple

FARTHEST = 1e9  # m; a larger reading or deviation is none
LEARNING = 0.007  # of the variance's logarithm, for each time that a reading's NIS exceeds TARGET
TARGET, MAX_NIS = 0.8, 9.0  # the usual NIS; an outlier counts as so many times that
# A smooth error hardly shows in the innovations. So to lower a reported deviation by some factor,
# they must be smaller than usual by this power of it.
RELUCTANCE = 1.5
OPTIMISM = 3.0  # by which a sensor's true error may exceed what it reports and what shows


class Errors(NamedTuple):
    """What is usual for one kind of reading."""

    unknown: float  # the deviation that stands for a reported one of zero
    memory: float  # s for which the error lasts
    white: float  # the part of it that does not last, as a share of the deviation
    floor: float  # the most that is allowed for an error which never shows in the innovations


class Channel:
    """A reading's error is a Gauss-Markov state plus white noise, both of a learned size."""

    def __init__(self, axis: int, state: int, errors: Errors) -> None:
        self.axis, self.state, self.errors = axis, state, errors
        self.pending: tuple[float, float] | None = None  # the stamp and the value
        self.reported = 0.0  # the deviation that came with it; 0 if none did
        self.deviation = 0.0  # of the state; 0 before the first reading
        self._factor = 1.0

    def offer(self, t: float, value: float, deviation: float) -> None:
        """Keep a reading for the next step, in place of an older one. NaN is none."""
        if abs(value) < FARTHEST:
            self.pending = t, value
            self.reported = deviation if 1.0 / FARTHEST < deviation < FARTHEST else 0.0

    def predict(self, dt: float) -> tuple[float, float]:
        """Return the share of the error that lasts, and the variance that is new.

        An error that changes its size, as when RTK locks, is a new one.
        """
        old = self.deviation
        new = self._factor * (self.reported or self.errors.unknown) if self.pending else old
        share = math.exp(-dt / self.errors.memory) * 2.0 * old * new / (old**2 + new**2 or 1.0)
        self.deviation = new
        return share, new**2 * (1.0 - share**2)

    def hidden(self) -> float:
        """Return the deviation of the error that is too slow for any innovation to show."""
        return min(OPTIMISM * self.deviation if self.reported else math.inf, self.errors.floor)

    def learn(self, nis: float) -> None:
        """Move the deviation towards the one at which the innovations are as large as expected."""
        expected = TARGET * min(self._factor, 1.0) ** RELUCTANCE
        self._factor *= math.exp(0.5 * LEARNING * (min(nis / expected, MAX_NIS) - 1.0))
