"""What an aid is, and a list of them that the compiler can follow."""

from __future__ import annotations

from dataclasses import dataclass

from quat_attitude.estimation.tilt.model import Inertial, Kinematics


@dataclass(slots=True)
class Aid:
    """Something that is known of a platform's motion. Each hypothesis has its own instance."""

    def start(self, model: Inertial) -> None:
        """Begin afresh as the hypothesis wakes: set priors, and add any states of its own."""

    def observe(self, model: Inertial, now: Kinematics) -> float:
        """Measure a window. Return its cost: how unusual such motion is, 0 for not at all."""
        return 0.0

    def reverse(self) -> None:
        """Turn round in time whatever it keeps outside the model."""


@dataclass(slots=True)
class Aids:
    """An aid and those after it: numba cannot loop over objects of different classes."""

    platforms: int  # a bit for each that `first` serves
    first: Aid
    others: Aids | NoAids

    def start(self, model: Inertial) -> None:
        """Start those that serve the model's platform."""
        if self.platforms >> model.platform & 1:
            self.first.start(model)
        self.others.start(model)

    def observe(self, model: Inertial, now: Kinematics) -> float:
        """Let them measure in turn, and return the sum of their costs."""
        cost = self.first.observe(model, now) if self.platforms >> model.platform & 1 else 0.0
        return cost + self.others.observe(model, now)

    def reverse(self) -> None:
        """Reverse all."""
        self.first.reverse()
        self.others.reverse()


@dataclass(slots=True)
class NoAids:
    """The end of the list."""

    def start(self, model: Inertial) -> None:
        """Do nothing."""

    def observe(self, model: Inertial, now: Kinematics) -> float:
        """Cost nothing."""
        return 0.0

    def reverse(self) -> None:
        """Do nothing."""


def listed(*rows: tuple[Aid, set[int]]) -> Aids:
    """Return the list of these aids, each with the platforms that it serves."""
    (first, platforms), *others = rows
    return Aids(sum(1 << p for p in platforms), first, listed(*others) if others else NoAids())
