"""Lost samples, seen from the stamps: Humble's rclpy and Cyclone DDS number no messages."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_LONGEST_STEP_NS = 1_000_000_000  # a longer one is a pause or a jump, which the estimator names
_SLACK = 0.25  # of the period: how far a step may lie from a whole number of periods
_REGULAR = 0.9  # share of the steps that must lie so; jittered stamps prove nothing
_LEAST_LOSS = 0.2  # share of the samples; most healthy drivers have a smaller hiccup now and then
_LEAST_STEADY_LOSS, _STEADY_GAPS = 0.03, 3  # the same, where there are so many gaps
_MOST_LOSS = 0.7  # more looks the same as bursts of samples that are stamped on arrival
_LONGEST_RUN = 4  # long steps in a row, on average; more are a change of rate
_TICK_NS = 1_000_000  # a millisecond clock makes steps of one and two ticks from even samples


def missing_samples(stamps_ns: Sequence[int]) -> int:
    """Return how many samples are missing between these, or 0 if the stamps cannot show it."""
    steps = np.diff(np.unique(np.asarray(stamps_ns)))
    # Stray stamps that share an offset would make a sparse stretch of their own.
    steps = max(np.split(steps, np.flatnonzero(steps > _LONGEST_STEP_NS)), key=len)
    steps = steps[steps <= _LONGEST_STEP_NS]
    if not len(steps):
        return 0
    short, longest = np.sort(steps)[[len(steps) // 5, -1]]
    if longest < 1.5 * short or (short, longest) == (_TICK_NS, 2 * _TICK_NS):
        return 0
    periods = steps / steps[(steps > 0.5 * short) & (steps < 1.5 * short)].mean()
    whole = np.rint(periods)
    if np.mean((np.abs(periods - whole) <= _SLACK) & (whole > 0)) < _REGULAR:
        return 0
    is_gap = whole > 1
    runs = np.count_nonzero(np.diff(is_gap, prepend=False) & is_gap)
    if np.count_nonzero(is_gap) > _LONGEST_RUN * runs:
        return 0
    missing = int(whole.sum()) - len(steps)
    least = _LEAST_STEADY_LOSS if runs >= _STEADY_GAPS else _LEAST_LOSS
    return missing if least <= missing / whole.sum() <= _MOST_LOSS else 0
