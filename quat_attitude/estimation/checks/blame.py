"""Keep a fault's symptoms from being reported as faults of their own."""

from dataclasses import dataclass

from quat_attitude.estimation.status import Cause, Counts

PATIENCE = 30.0  # s; proof takes a ground robot two or three turns


@dataclass(slots=True)
class Symptom:
    """Occurrences that are held back.

    A lost tilt, a new field and a rate that seems to be in degrees all follow from a gyro that is
    at odds with the other sensors, and show sooner than that can be proved. So they wait while it
    is in doubt, and are dropped if it is proved.
    """

    count: int = 0
    waited: float = 0.0  # s

    def note(self) -> None:
        """Take an occurrence."""
        self.count += 1

    def release(
        self, counts: Counts, cause: Cause, doubted: bool, explained: bool, dt: float
    ) -> None:
        """After a window, count or drop those that need wait no longer."""
        if self.count == 0:
            return
        self.waited += dt
        if explained or not doubted or self.waited >= PATIENCE:
            for _ in range(0 if explained else self.count):
                counts.add(cause)
            self.count, self.waited = 0, 0.0
