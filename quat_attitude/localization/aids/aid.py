"""What all aids share: a lag, a place on the base, and the update by a position or a yaw.

A reading is of the time `lag` before its stamp. With d the odometry's way from now back to then,
v its velocity there, and e the aid's lasting error,

    position = p + z d + e                      its derivative by the lag is -z v
    yaw = the odometry's then + angle(z) + e    its derivative by the lag is -the rate of turn
"""

import numpy as np

from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.geometry.checks import Array
from quat_attitude.localization.aids.channel import Channel
from quat_attitude.localization.history import AHEAD, SPAN, History
from quat_attitude.localization.model import Model, turn_of
from quat_attitude.localization.states import HEIGHT, SIZE, SOUND, TURN, YAW, X


class Aid:
    """Readings wait in its channels, and `correct` hands them to the model."""

    fault = SOUND  # the mode in which its readings are wrong

    def __init__(self, lag: int, channels: list[Channel], arm: Vector = ZERO) -> None:
        self.lag, self.channels, self.arm = lag, channels, arm  # its state; m on the base
        self.heard: float | None = None  # s, the odometry's time when a reading was last used
        self.off_clock = False  # whether that reading's stamp was far from it

    def correct(self, model: Model, history: History) -> None:
        """Use the pending readings. One with a stamp on another clock counts as of now."""
        now, here = history[-1][:2]
        lag, z, looked_up = model.merged.state[self.lag], turn_of(model.merged), None
        # While z is still short, so is the derivative by the lag. The rest counts as noise.
        unseen = 0.5 * model.merged.variance(self.lag) * max(1.0 - abs(z), 0.0) ** 2
        for channel, (t, value) in [(c, c.pending) for c in self.channels if c.pending]:
            axis, row, channel.pending = channel.axis, np.zeros(SIZE), None
            if t != looked_up:
                self.heard, self.off_clock, looked_up = now, not -AHEAD < now - t < SPAN, t
                then, rates = history.look_up((now if self.off_clock else t) - lag, self.arm)
            row[channel.state], row[self.lag] = 1.0, -rates[axis]
            noise = (channel.errors.white * channel.deviation) ** 2
            if axis == YAW:
                value -= then[YAW]
            elif axis == HEIGHT:
                row[HEIGHT], value = 1.0, value - then[HEIGHT] + here[HEIGHT]
            else:
                along = 1.0 if axis == X else -1j  # the real part of a product lies on the axis
                way = along * complex(then[0] - here[0], then[1] - here[1])
                row[axis], row[TURN], row[TURN + 1] = 1.0, way.real, -way.imag
                row[self.lag] = -(along * z * complex(rates[0], rates[1])).real
                noise += unseen * (rates[0] ** 2 + rates[1] ** 2)
            self.prepare(model, axis, row, value)
            channel.learn(model.observe(axis, row, value + row[self.lag] * lag, noise, self.fault))

    def prepare(self, model: Model, axis: int, row: Array, value: float) -> None:
        """Start what this reading is the first to give, and add the aid's own states to its row."""
        model.place(axis, value)
