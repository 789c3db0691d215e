"""Random working days, beside a plain sum of gyro and wheels."""

import numpy as np
import pytest


@pytest.fixture(scope='module')
def scores():
    for peer in ('ahrs', 'imufusion', 'vqf'):
        pytest.importorskip(peer)
    from bench.accuracy import days

    return [
        (days.ours(one), days.plain(one)) for one in (days.day(seed, 300) for seed in range(12))
    ]


def test_it_beats_the_plain_sum_and_is_never_much_worse(scores):
    ours, plain = np.array([[score.yaw for score in both] for both in scores]).T
    assert ours.mean() < min(2.3, 0.7 * plain.mean())
    assert (ours < 1.5 * plain + 1.5).all()
    assert np.mean([score.position for score, _ in scores]) < 1.9


def test_it_knows_its_error_and_raises_no_false_alarm(scores):
    assert sum(score.covered < 0.7 for score, _ in scores) <= 1
    assert np.median([score.ratio for score, _ in scores]) < 3.0
    assert not any(score.false_alarm for score, _ in scores)
