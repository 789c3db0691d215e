"""Heading from the magnetometer."""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, blend


@dataclass(slots=True)
class Heading:
    """The filter."""

    started: bool = False
    field: Vector = ZERO
    disturbed: bool = False


def observe(heading: Heading, field: Vector, dt: float) -> None:
    heading.field = blend(heading.field, field, min(1.0, dt / 5.0)) if heading.started else field
    heading.started = True
