"""Hold the estimate against the orientation that the recording has of its own."""

from __future__ import annotations

import math

import numpy as np

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output.attitudes import Attitudes, reference_readings


class Comparison:
    """Sums for each way of reading that orientation: world z up, or down."""

    def __init__(self) -> None:
        self.count = 0
        self._tilt_squares = np.zeros(2)
        self._headings = np.zeros(2, complex)  # the differences, as points on the unit circle

    def add(self, attitudes: Attitudes) -> None:
        """Take the next samples."""
        known = ~np.isnan(attitudes.reference[:, 0])
        self.count += int(known.sum())
        ours = attitudes.wxyz[known]
        for index, own in enumerate(reference_readings(attitudes.reference[known])):
            self._tilt_squares[index] += np.sum(arrays.inclination_error(ours, own) ** 2)
            w, _, _, z = arrays.multiply(ours, arrays.conjugate(own)).T
            self._headings[index] += np.sum(np.exp(2j * np.arctan2(z, w)))

    @property
    def tilt(self) -> float:
        """The difference in tilt, in degrees RMS."""
        return math.degrees(math.sqrt(self._tilt_squares.min() / self.count))

    @property
    def heading(self) -> float:
        """How far the headings' difference varies, in degrees: its circular standard deviation."""
        agreement = abs(self._headings[self._tilt_squares.argmin()]) / self.count
        return min(math.degrees(math.sqrt(-2 * math.log(min(max(agreement, 1e-9), 1.0)))), 180.0)
