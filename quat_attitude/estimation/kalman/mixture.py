"""Interacting multiple models (Blom and Bar-Shalom, 1988): a Kalman filter for each mode."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.kalman.filter import Kalman

TAILS = 4.0  # degrees of freedom of an innovation's Student t
NEGLIGIBLE = 1e-13  # a mode of less probability is dropped, until another feeds it again


@dataclass(slots=True)
class Mixture:
    """Filters of the same states, and the probability that each one's mode holds.

    A step has three parts. `move` lets probability flow from mode to mode, and with it mean and
    covariance. The model then predicts each filter, and `observe` weighs it by how well it foresaw
    the measurement. `merge` gives the result. A filter whose probability is zero holds nothing.
    """

    filters: list[Kalman]
    probability: list[float]

    def spread(self, source: Kalman) -> None:
        """Let every mode go on from one filter."""
        for mode in range(len(self.filters)):
            if self.probability[mode] > 0.0:
                self.filters[mode].copy(source)

    def start(self, source: Kalman, mode: int) -> None:
        """Be sure of one mode, and let it go on from this filter."""
        for other in range(len(self.filters)):
            self.probability[other] = 1.0 if other == mode else 0.0
        self.filters[mode].copy(source)

    def move(self, old: int, new: int, chance: float) -> float:
        """Let one mode become another. Return the share of the new one that has just entered."""
        flow = self.probability[old] * chance
        if flow < NEGLIGIBLE:
            return 0.0
        self.probability[old] -= flow
        self.probability[new] += flow
        share = flow / self.probability[new]
        self.filters[new].blend(self.filters[old], share)
        return share

    def observe(self, mode: int, residual: float, noise: float) -> tuple[float, float]:
        """Take in the measurement whose derivatives that mode's filter has been given.

        The innovation is Student's t: an outlier counts for little, and nothing is locked out.
        Return its variance, and its square over that.
        """
        k = self.filters[mode]
        expected, variance = k.expect()
        innovation, variance = residual - expected, variance + noise
        nis = innovation * innovation / variance
        k.absorb(innovation, variance * max((TAILS + nis) / (TAILS + 1.0), 1.0))
        self.probability[mode] *= (1.0 + nis / TAILS) ** (-0.5 * (TAILS + 1.0)) / math.sqrt(
            variance
        )
        return variance, nis

    def merge(self, target: Kalman, sharpness: float) -> None:
        """Normalise the probabilities, and give `target` the modes' mean and covariance.

        Each is weighted by its probability to the power `sharpness`. Above 1, that favours the
        likeliest mode over a compromise that none of them holds.
        """
        total = weights = 0.0
        for mode in range(len(self.filters)):
            total += self.probability[mode]
        for mode in range(len(self.filters)):
            probability = self.probability[mode] / total
            self.probability[mode] = probability if probability > NEGLIGIBLE else 0.0
            weight = probability**sharpness
            if probability > NEGLIGIBLE:
                self.filters[mode].commit()
            if weight > NEGLIGIBLE:
                weights += weight
                target.blend(self.filters[mode], weight / weights)

    def spread_about(self, index: int, value: float) -> float:
        """Return the mean square by which the modes' estimates of a state differ from a value."""
        total = 0.0
        for mode in range(len(self.filters)):
            total += self.probability[mode] * (self.filters[mode].state[index] - value) ** 2
        return total
