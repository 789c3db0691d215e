"""The sets of data/aided, scored as bench.accuracy does."""

import functools

import pytest

from bench.accuracy import aided

# set: the most for the mean level RMSE in m
BOUNDS = {
    'nclt_1hz': 6.9,
    "nclt_1hz, with the IMU's yaw": 6.9,
    'ublox': 1.5,
    'ublox, in outages': 5.9,
    'ublox, multipath': 2.0,
    'kitti': 1.15 * 1.41,
    'comma': 2.0 * 2.71,
}

sets = functools.cache(aided.sets)


@pytest.mark.parametrize('title', BOUNDS)
def test_the_error_the_deviation_and_the_smoother(data_dir, title):
    runs = sets(data_dir / 'aided', title.partition(',')[0])[title]
    ours, smoothed = aided.figures(runs), aided.figures(runs, smooth=True)
    assert ours.error.mean() <= BOUNDS[title]
    assert ours.covered.mean() >= 0.85
    assert ours.deviation.mean() <= max(3.0 * ours.error.mean(), 1.5)
    assert smoothed.error.mean() < ours.error.mean()
    if 'outages' not in title:
        assert (ours.error < 2.0 * ours.aid).all()
    if title == 'ublox':
        assert ours.heading.mean() <= 3.3
