"""What one filter's measurements say of the gyro's bias, in a form that another can take in."""

from dataclasses import dataclass, field

import numpy as np

from quat_attitude.estimation.kalman.filter import Kalman, part
from quat_attitude.geometry.algebra import Vector, dot, solve
from quat_attitude.geometry.checks import Array

MAX_ROWS = 16  # measurements in a window


@dataclass(slots=True)
class BiasEvidence:
    """A window's measurements, each with all states but the bias b marginalised out.

    With c the covariance of a measurement with b, and B that of b:

        u . b = u . (its mean) + innovation + noise,    u = B^-1 c
        the noise's variance = the innovation's - u . c
    """

    wanted: bool = False
    count: int = 0
    in_motion: int = 0  # the first so many; the others were taken at rest
    rows: Array = field(default_factory=lambda: np.zeros((MAX_ROWS, 5)))

    def open(self, wanted: bool) -> None:
        """Begin a window, and say whether to keep any of it."""
        self.wanted, self.count = wanted, 0

    def end_motion(self) -> None:
        """Take all that follows in this window for measurements at rest."""
        self.in_motion = self.count

    def add(self, k: Kalman, bias: int, innovation: float, spread: float, noise: float) -> None:
        """Note the measurement that `k` last expected. `bias` is the index of b in it."""
        if self.count < MAX_ROWS:
            link = part(k.link, bias)
            weights, i = solve(k.block(bias), link), self.count
            self.rows[i, 0], self.rows[i, 1], self.rows[i, 2] = weights
            self.rows[i, 3] = dot(weights, k.mean(bias)) + innovation
            self.rows[i, 4] = max(spread - dot(weights, link), 0.0) + noise
            self.count += 1

    def measurement(self, index: int) -> tuple[Vector, float, float]:
        """Return u, the measured u . b, and its variance."""
        row = self.rows[index]
        return part(row, 0), float(row[3]), float(row[4])
