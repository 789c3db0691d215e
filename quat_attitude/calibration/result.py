"""What a calibration gives, and how it fails."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from quat_attitude.geometry.checks import Array

HARD_IRON = ('mag_bias_x', 'mag_bias_y', 'mag_bias_z')


class CalibrationError(ValueError):
    """A recording shows nothing that can be trusted. The message says why, and what to do."""


class Residual(NamedTuple):
    """An error that a perfect sensor would not have, as an RMS."""

    name: str
    unit: str
    before: float
    after: float


class Allan(NamedTuple):
    """The gyro's Allan deviation at rest, and what was fitted to it."""

    tau: Array  # (N,): averaging time, s
    deviation: Array  # (N, 3): rad/s
    fitted: Array  # (N,): rad/s
    noise: float  # rad/s/sqrt(Hz)
    bias_walk: float | None  # rad/s/sqrt(s); None if the rest is too short to show it


@dataclass(frozen=True, eq=False)
class Calibration(Mapping[str, Any]):
    """The settings that a recording shows. It is a mapping, so `estimate(..., **it)` applies them.

    A setting of which the motion shows nothing is left out.
    """

    settings: dict[str, Any]
    findings: list[str]  # wrong axes, ranges and units, all corrected in `settings`
    advice: list[str]  # what was not fitted, and which motion would show it
    residuals: list[Residual]
    duration: float  # s that were usable
    rest: float  # s of those at rest
    allan: Allan | None
    field: Array | None  # (N, 3): the readings, averaged over short steps

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.settings)

    def __len__(self) -> int:
        return len(self.settings)
