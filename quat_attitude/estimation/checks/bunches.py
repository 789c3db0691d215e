"""Even out the steps of samples that were taken evenly, but stamped as they arrived in bunches."""

from dataclasses import dataclass

from quat_attitude.estimation.status import Cause, Counts

SHORT = 0.25  # of the mean step; honest jitter seldom gives a shorter one
MEMORY = 16.0  # bunches over which the share of those with several samples is taken
MIN_SHARE = 0.35  # of them; seven in a row, where one gap in the data gives one
LONG = 1.8  # times the longest recent pause, from which a bunch may be missing
PERIOD_MEMORY = 10.0  # s; averages out the link's delays, and follows a drifting clock


@dataclass(slots=True)
class Bunches:
    """The present bunch, and what the earlier ones showed.

    A bunch is one long step and the short ones after it. Its span over its count is the true
    period.
    """

    share: float = 0.0  # of the recent ones that held several samples; 0 while none is suspected
    span: float = 0.0  # s; 0 if this one is not to be measured
    count: int = 0
    several: bool = False
    total_span: float = 0.0
    total_count: float = 0.0
    pause: float = 0.0  # s, the longest of late between two
    period: float = 0.0  # s, while the steps are evened out

    def note(self, counts: Counts, step: float, samples: int, short: bool) -> bool:
        """Take a step that covers `samples`. Return whether it is so long that some may be lost."""
        if short:
            self.share = max(self.share, 1.0 / MEMORY)
            self.span += step if self.span > 0.0 else 0.0
            self.count += samples
            self.several = True
            return False
        if self.span > 0.0:
            kept = PERIOD_MEMORY / (PERIOD_MEMORY + self.span)
            self.total_span = self.total_span * kept + self.span
            self.total_count = self.total_count * kept + self.count
        self.share += ((1.0 if self.several else 0.0) - self.share) / MEMORY
        long = step > LONG * self.pause
        self.span, self.count, self.several = 0.0 if long else step, samples, False
        self.pause = max(self.pause * PERIOD_MEMORY / (PERIOD_MEMORY + step), step)
        if self.share < 0.5 / MEMORY:
            self.share = self.span = self.pause = self.total_span = self.total_count = (
                self.period
            ) = 0.0
        elif self.total_count > 0.0 and (self.share > MIN_SHARE or self.period > 0.0):
            if self.period == 0.0:
                counts.add(Cause.BUNCHED_STAMPS)
            self.period = self.total_span / self.total_count
        return long
