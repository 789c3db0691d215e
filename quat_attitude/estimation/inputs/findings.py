"""What the checks on the sensors remember, and what they tell the rest of the estimator."""

from dataclasses import dataclass


@dataclass(slots=True)
class Findings:
    """The checks' verdicts."""

    vibration: float = 0.0  # m/s^2 RMS, for the status
    tilt_variance: float = 0.0  # rad^2 that a standing fault adds to the published variances
    yaw_variance: float = 0.0
