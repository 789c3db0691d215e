from types import SimpleNamespace

import numpy as np
import pytest

from quat_attitude import estimate


@pytest.fixture(scope='module')
def bench():
    for peer in ('ahrs', 'imufusion', 'vqf'):
        pytest.importorskip(peer)
    from bench.accuracy import partings, scores, trials

    return SimpleNamespace(partings=partings, scores=scores, trials=trials)


def assert_beats_vqf(bench, members, total, inclination):
    for selected, limit in ((members, total), (bench.trials.without_field(members), inclination)):
        [row] = bench.scores.score('', selected, ['vqf'])
        assert row.ratio <= limit
        assert row.worst <= 1.5


def test_broad(bench, data_dir):
    assert_beats_vqf(bench, bench.trials.broad(data_dir / 'broad'), 0.75, 0.92)


@pytest.mark.parametrize(('gyro', 'limits'), [('gyr', (0.95, 0.97)), ('gyr_raw', (0.6, 0.6))])
def test_phone_walks(bench, data_dir, gyro, limits):
    assert_beats_vqf(bench, bench.trials.phone(data_dir / 'phone', gyro), *limits)


def test_simulated_car(bench):
    assert_beats_vqf(bench, bench.trials.simulated('drive', 3), 1.0, 0.5)


def test_good_recordings_raise_no_false_alarm(bench, data_dir):
    for trial in bench.trials.broad(data_dir / 'broad') + bench.trials.phone(
        data_dir / 'phone', 'gyr_raw'
    ):
        counts = estimate(trial.t, trial.gyr, trial.acc).status.counts
        assert not any(counts.values()), (trial.name, counts)


@pytest.mark.parametrize('name', ['bags/husky_ros1.bag', 'logs/px4_sensor_combined.csv'])
def test_tilt_on_vehicles_stays_near_vqf(bench, data_dir, name):
    pytest.importorskip('rosbags')
    assert (
        np.sqrt(np.mean(bench.partings.compare(data_dir / name).apart ** 2)) < bench.partings.PARTED
    )
