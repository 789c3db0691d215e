"""What the filter waits for, how each aid is, and what it has learned."""

from dataclasses import dataclass

from quat_attitude.geometry import euler
from quat_attitude.localization.aids.aid import Aid
from quat_attitude.localization.model import Model, turn_of
from quat_attitude.localization.states import BIAS, GAIN, MULTIPATH, OFFSET, OUTLIER, SLIP

SILENCE = 5.0  # s without a reading
_FAULTS = {MULTIPATH: 'multipath', OUTLIER: 'outlier'}


@dataclass(frozen=True)
class Status:
    """The scales are the odometry's reading over the truth."""

    waiting: str  # for 'odometry', 'position' or 'heading'; else empty
    aids: dict[str, str]  # 'absent', 'sound', 'silent', 'off_clock', 'multipath' or 'outlier'
    lags: dict[str, float]  # s by which each aid's stamps are late
    slipping: bool  # whether the odometry is much worse than usual
    wheel_scale: float
    gyro_scale: float
    gyro_bias: float  # rad/s, what the odometry's yaw has left of it
    heading_offset: float  # rad: an IMU's own yaw less the heading


def describe(model: Model, aids: dict[str, Aid], now: float, waiting: str) -> Status:
    """Return the status at this time of the odometry."""
    state, likely = model.merged.state, [p > 0.5 for p in model.mixture.probability]

    def condition(aid: Aid) -> str:
        if aid.heard is None or now - aid.heard > SILENCE:
            return 'absent' if aid.heard is None else 'silent'
        fault = _FAULTS.get(aid.fault) if likely[aid.fault] else None
        return 'off_clock' if aid.off_clock else fault or 'sound'

    return Status(
        waiting,
        {name: condition(aid) for name, aid in aids.items()},
        {name: state[aid.lag] for name, aid in aids.items()},
        likely[SLIP],
        1.0 if waiting else 1.0 / max(abs(turn_of(model.merged)), 1e-6),
        1.0 / (1.0 + state[GAIN]),
        -state[BIAS],
        euler.wrap(state[OFFSET]),
    )
