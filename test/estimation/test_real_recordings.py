from types import SimpleNamespace

import numpy as np
import pytest
from support.missed import missed

from quat_attitude import estimate


@pytest.fixture(scope='module')
def bench():
    for peer in ('ahrs', 'imufusion', 'vqf'):
        pytest.importorskip(peer)
    from bench.accuracy import filters, partings, robots, scores, trials, yaw

    return SimpleNamespace(
        filters=filters, partings=partings, robots=robots, scores=scores, trials=trials, yaw=yaw
    )


def assert_beats_vqf(bench, members, total, inclination):
    for selected, limit in ((members, total), (bench.trials.without_field(members), inclination)):
        [row] = bench.scores.score('', selected, ['vqf'])
        assert row.ratio <= limit
        assert row.worst <= 1.5


def test_broad(bench, data_dir):
    assert_beats_vqf(bench, bench.trials.broad(data_dir / 'broad'), 0.67, 0.885)


@pytest.mark.parametrize(('gyro', 'limits'), [('gyr', (0.6, 0.85)), ('gyr_raw', (0.22, 0.5))])
def test_phone_walks(bench, data_dir, gyro, limits):
    assert_beats_vqf(bench, bench.trials.phone(data_dir / 'phone', gyro), *limits)


def smoothed(bench, trial):
    return trial.rmse(bench.filters.ours(trial, smooth=True).wxyz)


def test_smoothing_costs_no_trial_much_of_its_heading(bench, data_dir):
    for trial in bench.trials.broad(data_dir / 'broad') + bench.trials.phone(data_dir / 'phone'):
        assert smoothed(bench, trial) <= 1.15 * trial.rmse(bench.filters.ours(trial).wxyz)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason='0.99, against 0.95')
def test_smoothed_tilt_in_the_hand_is_ahead_of_offline_vqf(bench, data_dir):
    trials = bench.trials.without_field(bench.trials.broad(data_dir / 'broad'))
    theirs = sum(trial.rmse(bench.filters.run_offline_vqf(trial)) for trial in trials)
    assert sum(smoothed(bench, trial) for trial in trials) <= 0.95 * theirs


@pytest.fixture(scope='module')
def robots(bench, data_dir):
    return bench.robots.sets(data_dir / 'robots')


@pytest.mark.parametrize(
    ('title', 'limit'),
    [
        ('kitti', 0.25),
        ('kitti, cheap', 0.25),
        ('kitti, cheap, unknown mount', 0.3),
        ('comma', 1.0),
        ('blackbird', 0.35),
        ('euroc', 0.22),
        ('euroc, late start', 0.35),
        ('tumvi', 0.55),
        ('tumvi, late start', 0.65),
    ],
)
def test_robots_beat_vqf_with_honest_variances(bench, robots, title, limit):
    [row] = bench.scores.score(title, robots[title], ['vqf'])
    assert row.ratio <= limit
    assert row.worst <= 1.25
    assert 0.88 <= bench.scores.tilt_coverage(robots[title])[:2].mean() <= 0.995


@pytest.mark.parametrize(
    ('title', 'degrees', 'deviation'),
    [
        ('kitti, cheap, wheeled', 1.1, 0.7),
        ('kitti, cheap, speed', 0.3, 0.6),
        ('kitti, cheap, speed, rotated mount', 0.3, 0.6),
        ('comma, speed', 0.77, 1.7),
    ],
)
def test_real_drives_when_told_more(bench, robots, title, degrees, deviation):
    [row] = bench.scores.score(title, robots[title], ['vqf'])
    assert row.rmse[bench.scores.OURS].mean() <= degrees
    assert row.worst <= 1.25
    assert bench.scores.tilt_coverage(robots[title]).min() >= 0.88
    variances = [np.median(bench.filters.ours(trial).variance[:, 0]) for trial in robots[title]]
    assert np.degrees(np.sqrt(variances)).mean() <= deviation


@pytest.fixture(scope='module')
def turning(bench, data_dir):
    return bench.yaw.wheeled_sets(data_dir / 'wheeled') | bench.yaw.other_sets(data_dir / 'robots')


YAW_LIMITS = {  # of the error and of the deviation, in degrees
    'turtlebot': (0.5, 12.0),
    'turtlebot, wheels': (0.5, 12.0),
    'husky': (1.2, 3.0),
    'husky, wheels': (1.1, 3.0),
    'warthog': (2.0, 12.0),
    'warthog, wheels': (1.5, 12.0),
    'f1tenth': (7.9, 20.0),
    'f1tenth, wheels': (7.2, 20.0),
    'comma, wheels': (20.0, 9.0),
    'kitti': (1.0, 2.5),
    'kitti, speed': (1.0, 1.5),
    'kitti, cheap': (6.2, 11.0),
    'kitti, cheap, speed': (4.29, 8.0),
    'tumvi': (3.0, 7.0),
}
YAW_MISSED = {'f1tenth': 8.17, 'f1tenth, wheels': 7.68}


@pytest.mark.parametrize(
    'title',
    [missed(f'{error} deg, against {YAW_LIMITS[t][0]}', t) for t, error in YAW_MISSED.items()],
)
def test_yaw_without_a_field_meets_the_targets_that_are_left(bench, turning, title):
    assert bench.yaw.figures(title, turning[title]).errors.mean() <= YAW_LIMITS[title][0]


@pytest.mark.parametrize('title', YAW_LIMITS)
def test_yaw_without_a_field(bench, turning, title):
    figures, (degrees, deviation) = bench.yaw.figures(title, turning[title]), YAW_LIMITS[title]
    assert figures.errors.mean() <= (1.03 * YAW_MISSED[title] if title in YAW_MISSED else degrees)
    assert figures.covered >= 0.85
    assert figures.deviation <= deviation


@pytest.mark.xfail(strict=True, raises=AssertionError, reason='0.34, against 0.85')
def test_the_variance_covers_the_yaw_of_a_raw_gyro_on_a_highway(bench, turning):
    assert bench.yaw.figures('comma', turning['comma']).covered >= 0.85


def test_a_drones_tilting_shows_the_bias_about_the_vertical(bench, turning):
    assert bench.yaw.figures('euroc', turning['euroc']).errors.mean() <= 4.0
    assert bench.yaw.figures('blackbird', turning['blackbird']).errors.mean() <= 12.0


def test_a_declared_car_beats_vqf(bench, robots):
    [row] = bench.scores.score('', robots['kitti, cheap, wheeled'], ['vqf'])
    assert row.ratio <= 0.2


@pytest.mark.parametrize(
    'title',
    [
        pytest.param(
            'kitti, cheap, wheeled',
            marks=pytest.mark.xfail(
                strict=True, raises=AssertionError, reason='0.9978, against 0.995'
            ),
        ),
        'kitti, cheap, speed',
        'kitti, cheap, speed, rotated mount',
        pytest.param(
            'comma, speed',
            marks=pytest.mark.xfail(
                strict=True, raises=AssertionError, reason='1.0000, against 0.995'
            ),
        ),
    ],
)
def test_the_variance_is_not_too_wide_when_told_more(bench, robots, title):
    assert bench.scores.tilt_coverage(robots[title])[:2].mean() <= 0.995


def test_corrections_on_broad_are_gradual(bench, data_dir):
    rates = [bench.scores.correction_rate(t) for t in bench.trials.broad(data_dir / 'broad')]
    assert np.median(rates) <= 6.0
    assert max(rates) <= 30.0


@pytest.mark.parametrize(
    'title', ['kitti, cheap', 'kitti, cheap, speed', 'comma', 'euroc', 'tumvi']
)
def test_smoothing_helps_on_robots(bench, robots, title):
    ours = bench.filters.ours
    causal, smoothed = (
        np.mean([trial.rmse(ours(trial, smooth=smooth).wxyz) for trial in robots[title]])
        for smooth in (False, True)
    )
    assert smoothed < 0.9 * causal


def test_simulated_car(bench):
    assert_beats_vqf(bench, bench.trials.simulated('drive', 3), 0.0113, 0.0075)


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
