"""Least squares over the model, and how much of its answer the recording really shows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from quat_attitude.calibration.model import COUNT, Model
from quat_attitude.geometry.checks import Array

MAX_EVALUATIONS = 8  # of one round; the next goes on from there with better weights
SHOWN = 0.25  # the share of its prior deviation that an error must be known to
SIGNIFICANT = (
    1.5  # deviations under which an error is taken for none; from twice that it counts whole
)


class Shown(NamedTuple):
    """What a recording shows of some parameters."""

    x: Array  # zero in all others
    directions: int  # that are known
    significance: float  # from 0 if the errors may well be none, to 1


@dataclass(frozen=True)
class Fit:
    """The parameters that fit best, and their covariance."""

    x: Array
    covariance: Array
    prior: Array  # standard deviations; zero for a parameter that was held
    tilt: float  # rad that the vertical moved in the sensor's axes

    def shown(self, places: list[int], limit: float = SHOWN, real: bool = False) -> Shown:
        """Return the part of these parameters that is known to `limit` times its prior deviation.

        The directions are the covariance's own, so they follow the motion and not the sensor's
        axes. Unless the errors are `real`, or plainly so as a whole, one that is hardly told from
        none is shrunk or dropped, so that a good sensor is left alone.
        """
        free = [place for place in places if self.prior[place] > 0]
        scale = self.prior[free]
        variances, directions = np.linalg.eigh(
            self.covariance[np.ix_(free, free)] / np.outer(scale, scale)
        )
        along = directions.T @ (self.x[free] / scale)
        known = variances < limit**2
        scores = along**2 / variances
        overall = 1.0 if real else float(_share(scores[known].sum() / max(1, known.sum())))
        kept = np.zeros(COUNT)
        kept[free] = scale * (directions @ (along * np.maximum(_share(scores), overall) * known))
        return Shown(kept, int(known.sum()), overall)

    def deviation(self, places: list[int]) -> Array:
        """Return the standard deviations of these parameters."""
        return np.asarray(np.sqrt(np.diag(self.covariance)[places]))


def solve(model: Model, start: Array, prior: Array, rounds: int) -> Fit:
    """Fit the parameters and the windows' weights by turns."""
    free = prior > 0

    def expanded(scaled: Array) -> Array:
        x = np.zeros(COUNT)
        x[free] = scaled * prior[free]
        return x

    def residuals(scaled: Array) -> Array:
        return np.concatenate([model.residuals(expanded(scaled)).ravel(), scaled])

    scaled = start[free] / prior[free]
    for _ in range(rounds):
        model.reweigh(expanded(scaled))
        result = least_squares(residuals, scaled, ftol=1e-3, max_nfev=MAX_EVALUATIONS)
        scaled = result.x
    covariance = np.zeros((COUNT, COUNT))
    jackknife = _covariance(
        result.jac, result.fun, model.habits(expanded(scaled)), len(model.windows.rows)
    )
    covariance[np.ix_(free, free)] = jackknife * np.outer(prior[free], prior[free])
    return Fit(expanded(scaled), covariance, prior, model.tilt())


def _share(squared_score: Array) -> Array:
    return np.asarray(np.clip(np.sqrt(squared_score) / SIGNIFICANT - 1, 0.0, 1.0))


def _covariance(jacobian: Array, residuals: Array, habits: Array, windows: int) -> Array:
    """Add to the formal covariance how far the answer moves when each window is left out.

    That second part holds even where the noise is not what the model takes it for. The third is
    the bias that `habits` would cause, which no number of windows reveals.
    """
    count = jacobian.shape[1]
    information = jacobian.T @ jacobian
    each = jacobian[:-count].reshape(windows, -1, count)
    gradients = each.swapaxes(1, 2) @ residuals[:-count].reshape(windows, -1, 1)
    moves = np.linalg.solve(information - each.swapaxes(1, 2) @ each, gradients)[..., 0]
    biases = np.linalg.solve(information, jacobian[:-count].T @ habits)
    return np.asarray(np.linalg.inv(information) + moves.T @ moves + biases @ biases.T)
