"""Even out the steps of samples that were taken evenly, but stamped as they arrived in bunches.

A bunch is one long step and the short ones after it. Its span over its count is the true period.
"""

from dataclasses import dataclass

from quat_attitude.estimation.status import Counts

SHORT = 0.25  # of the mean step; honest jitter seldom gives a shorter one
MEMORY = 16.0  # bunches over which the share of those with several samples is taken
MIN_SHARE = 0.35  # of them; seven in a row, where one gap in the data gives one
LONG = 1.8  # times the longest recent pause, from which a bunch may be missing
PERIOD_MEMORY = 10.0  # s; averages out the link's delays, and follows a drifting clock


@dataclass(slots=True)
class Bunches:
    """The present bunch, and what the earlier ones showed."""

    share: float = 0.0  # of the recent ones that held several samples; 0 while none is suspected
    span: float = 0.0  # s; 0 if this one is not to be measured
    count: int = 0
    several: bool = False
    total_span: float = 0.0
    total_count: float = 0.0
    pause: float = 0.0  # s, the longest of late between two
    period: float = 0.0  # s, while the steps are evened out


def note(own: Bunches, counts: Counts, step: float, samples: int, short: bool) -> bool:
    """Take a step that covers `samples`. Return whether it is so long that some may be lost."""
    if short:
        own.share = max(own.share, 1.0 / MEMORY)
        own.span += step if own.span > 0.0 else 0.0
        own.count += samples
        own.several = True
        return False
    if own.span > 0.0:
        kept = PERIOD_MEMORY / (PERIOD_MEMORY + own.span)
        own.total_span = own.total_span * kept + own.span
        own.total_count = own.total_count * kept + own.count
    own.share += ((1.0 if own.several else 0.0) - own.share) / MEMORY
    long = step > LONG * own.pause
    own.span, own.count, own.several = 0.0 if long else step, samples, False
    own.pause = max(own.pause * PERIOD_MEMORY / (PERIOD_MEMORY + step), step)
    if own.share < 0.5 / MEMORY:
        own.share = own.span = own.pause = own.total_span = own.total_count = own.period = 0.0
    elif own.total_count > 0.0 and (own.share > MIN_SHARE or own.period > 0.0):
        if own.period == 0.0:
            counts.bunched_stamps += 1
        own.period = own.total_span / own.total_count
    return long
