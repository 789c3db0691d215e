import numpy as np
import pytest
from support.scenes import noticed

from quat_attitude import estimate
from quat_attitude.recordings.opening import open_recording


def test_no_recording_with_truth_raises_a_notice(data_dir):
    loadmat = pytest.importorskip('scipy.io').loadmat
    runs = {}
    for path in data_dir.glob('broad/*.mat'):
        one = loadmat(path, squeeze_me=True)
        t = np.arange(len(one['imu_gyr'])) / one['sampling_rate']
        runs[path] = t, one['imu_gyr'], one['imu_acc'], one['imu_mag']
    for path in [*data_dir.glob('phone/*.npz'), *data_dir.glob('robots/*/*.npz')]:
        with np.load(path) as one:
            runs[path] = one['t'], one['gyr'], one['acc'], one.get('mag')
    assert runs
    found = {path.name: noticed(estimate(*data)).keys() for path, data in runs.items()}
    assert {name: causes for name, causes in found.items() if causes - {'new_field'}} == {}


def wheeled_notices(path):
    """Return what a run raises, and what it earns: some drivers really repeat for a second."""
    with np.load(path) as one:
        t, gyr, acc = one['t'], one['gyr'], one['acc']
    changes = np.diff(np.hstack([gyr, acc]), axis=0, prepend=np.nan).any(axis=1)
    earned = {'frozen'} if np.diff(t[changes]).max() > 0.9 else set()
    return noticed(estimate(t, gyr, acc)).keys(), earned


def test_a_wheeled_robot_raises_only_the_notices_that_it_earns(data_dir):
    paths = set(data_dir.glob('wheeled/*/*.npz'))
    assert paths
    for path in paths:
        raised, earned = wheeled_notices(path)
        assert raised == earned, path.name


@pytest.mark.parametrize(
    ('name', 'expected'),
    [
        ('logs/xio_sensor_data.csv', set()),
        ('logs/xsens_mtmanager.txt', set()),
        ('logs/px4_sensor_combined.csv', {'stray_stamp', 'gap'}),
        ('bags/husky_ros1.bag', set()),
    ],
)
def test_a_log_raises_only_the_notices_that_it_earns(data_dir, name, expected):
    pytest.importorskip('rosbags')
    stamps, gyr, acc, mag = (
        None if parts[0] is None else np.concatenate(parts)
        for parts in list(zip(*open_recording(data_dir / name).chunks(), strict=True))[:4]
    )
    assert noticed(estimate(stamps.astype('timedelta64[ns]'), gyr, acc, mag)).keys() == expected
