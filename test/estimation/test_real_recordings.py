import numpy as np
import pytest

from quat_attitude import estimate

for peer in ('ahrs', 'imufusion', 'vqf'):
    pytest.importorskip(peer)

from bench.accuracy import partings, scores, trials  # noqa: E402


def assert_beats_vqf(members, total, inclination):
    for selected, limit in ((members, total), (trials.without_field(members), inclination)):
        [row] = scores.score('', selected, ['vqf'])
        assert row.ratio <= limit
        assert row.worst <= 1.5


def test_broad(data_dir):
    assert_beats_vqf(trials.broad(data_dir / 'broad'), 0.75, 0.92)


@pytest.mark.parametrize(('gyro', 'limits'), [('gyr', (0.95, 0.97)), ('gyr_raw', (0.6, 0.6))])
def test_phone_walks(data_dir, gyro, limits):
    assert_beats_vqf(trials.phone(data_dir / 'phone', gyro), *limits)


def test_simulated_car():
    assert_beats_vqf(trials.simulated('drive', 3), 1.0, 0.5)


def test_good_recordings_raise_no_false_alarm(data_dir):
    for trial in trials.broad(data_dir / 'broad') + trials.phone(data_dir / 'phone', 'gyr_raw'):
        counts = estimate(trial.t, trial.gyr, trial.acc).status.counts
        assert not any(counts.values()), (trial.name, counts)


@pytest.mark.parametrize('name', ['bags/husky_ros1.bag', 'logs/px4_sensor_combined.csv'])
def test_tilt_on_vehicles_stays_near_vqf(data_dir, name):
    pytest.importorskip('rosbags')
    assert np.sqrt(np.mean(partings.compare(data_dir / name).apart ** 2)) < partings.PARTED
