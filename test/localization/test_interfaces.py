"""`localize` and `Localizer`: their agreement, their first steps, and bad input."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.outdoors import DATUM, about_z, drive

from quat_attitude import Localizer, localize

LEVEL = (1.0, 0.0, 0.0, 0.0)


def stream(localizer, run, aids, rows=slice(None)):
    """The fixes must be at the odometry's rate."""
    columns = (*run.odometry(), aids['fix'], aids['fix_sigma'])
    poses = []
    for t, position, wxyz, fix, sigma in zip(
        *(one[rows].tolist() for one in columns), strict=False
    ):
        localizer.add_fix(t, fix, sigma)
        assert localizer.update(t, position, wxyz)
        poses.append(localizer.pose)
    return poses


def test_sample_by_sample_gives_the_same():
    run = drive(0, 60.0)
    aids = run.fixes(rate=10.0)
    result, poses = localize(*run.odometry(), **aids), stream(Localizer(datum=DATUM), run, aids)
    for name in ('position', 'position_variance', 'yaw_variance'):
        each = np.array([getattr(pose, name) for pose in poses])
        assert each == pytest.approx(getattr(result, name)[: len(each)], rel=1e-12)
    dots = np.sum([pose.wxyz for pose in poses] * result.wxyz[: len(poses)], axis=1)
    assert abs(dots) == pytest.approx(1.0, abs=1e-12)


def test_it_is_causal_and_leaves_its_input_alone():
    run = drive(0, 60.0)
    aids, odometry = run.fixes(), run.odometry()
    for array in (*odometry, aids['fix']):
        array.setflags(write=False)
    whole = localize(*odometry, **aids)
    aids['fix'] = aids['fix'] + 0.001 * (aids['fix_t'] > 30.0)[:, None]
    changed = localize(*odometry, **aids)
    assert (whole.position == changed.position).all(axis=1).tolist()[:300] == [True] * 300
    assert not np.allclose(whole.position[-1], changed.position[-1])


@pytest.mark.parametrize('smooth', [False, True])
def test_without_aids_the_pose_is_the_odometry_and_not_known(smooth):
    t, position, wxyz = drive(0, 30.0).odometry()
    result = localize(t, position, wxyz, smooth=smooth)
    assert result.position == pytest.approx(position)
    assert result.wxyz == pytest.approx(wxyz, abs=1e-3)
    assert result.position_variance.min() >= 1e12
    assert (result.datum, result.status.waiting) == (None, 'position')
    assert localize([], [], [], smooth=smooth).position.shape == (0, 3)


def test_it_says_what_it_waits_for_and_how_each_aid_is():
    run, localizer = drive(0, 60.0), Localizer()
    aids = run.fixes(rate=10.0)
    assert localizer.waiting == 'odometry'
    localizer.update(-0.1, (0, 0, 0), LEVEL)
    assert localizer.waiting == 'position'
    stream(localizer, run, aids, slice(30))
    assert localizer.waiting == 'heading'
    stream(localizer, run, aids, slice(30, 400))
    assert localizer.waiting == ''
    assert localizer.status.aids == {'fix': 'sound', 'pose': 'absent', 'heading': 'absent'}
    stream(localizer, run, aids | {'fix': np.nan * aids['fix']}, slice(400, 500))
    assert localizer.status.aids['fix'] == 'silent'


def test_an_initial_yaw_gives_the_heading_at_once():
    localizer = Localizer(initial_yaw=2.0)
    localizer.add_fix(0.0, DATUM)
    localizer.update(0.0, (3, 4, 0), about_z([0.5])[0])
    assert localizer.waiting == ''
    assert localizer.pose.wxyz == pytest.approx(about_z([2.0])[0])
    assert localizer.pose.position == pytest.approx((0, 0, 0), abs=1e-6)


def test_only_a_sound_fix_becomes_the_datum_and_the_first_height_completes_it():
    localizer = Localizer()
    for fix in ((0, 0, 0), (math.nan, 8, 0), (47, math.inf, 0), (91, 8, 0), (47e7, 8e7, 0)):
        localizer.add_fix(0.0, fix)
        assert localizer.gnss.datum is None
    localizer.add_fix(0.0, (47.0, 8.0, math.nan))
    localizer.add_fix(0.1, (47.00001, 8.0, 500.0))
    localizer.add_fix(0.2, (47.00002, 8.0, 503.0))
    assert localizer.gnss.datum == (47.0, 8.0, 500.0)


@pytest.mark.parametrize('gap', [0, 15], ids=['set_pose', 'restart'])
@pytest.mark.parametrize('clock', [0.0, 1e8], ids=['', 'clock leaps'])
def test_where_the_odometry_jumps_the_pose_in_map_stays(gap, clock):
    run = drive(0, 120.0, stops=[(58.0, 63.0)])
    aids, later = run.fixes(), run.t >= 60.0
    usual, *_ = run.errors(**aids)
    turn = -run.odom_yaw[600] - 1.0
    run.odom_place[later] = (run.odom_place[later] - run.odom_place[600]) * np.exp(1j * turn)
    run.odom_yaw[later] += turn
    run.odom_place[600 - gap : 600] = np.nan
    if clock:  # across so long a gap, any way is possible: only the fixes show the jump
        run.t, aids['fix_t'] = (
            run.t + clock * later,
            aids['fix_t'] + clock * (aids['fix_t'] >= 60.0),
        )
    error, *_ = run.errors(**aids)
    assert abs(error - usual)[900 if clock else 0 :].max() < (3.0 if clock else 0.5)


def test_a_clock_that_steps_back_keeps_the_pose_and_a_bag_that_loops_starts_afresh():
    run, localizer = drive(0, 60.0), Localizer()
    aids = run.fixes(rate=10.0)
    first = stream(localizer, run, aids, slice(400))
    run.t = run.t - 1000.0
    assert (
        math.dist(stream(localizer, run, aids, slice(400, 500))[0].position, first[-1].position)
        < 0.3
    )
    assert localizer.waiting == ''
    again = stream(localizer, run, aids, slice(400))
    assert math.dist(again[-1].position, first[-1].position) < 0.3
    assert again[5].yaw_variance > 1.0


def test_fixes_on_another_clock_count_as_they_come():
    run, localizer = drive(0, 60.0), Localizer(datum=DATUM)
    aids = run.fixes(rate=10.0)
    for t, position, wxyz, fix in zip(*run.odometry(), aids['fix'], strict=False):
        localizer.add_fix(t + 18.0, fix)
        localizer.update(t, position, wxyz)
    assert localizer.status.aids['fix'] == 'off_clock'
    assert abs(complex(*localizer.pose.position[:2]) - run.place[-1]) < 4.0


def test_a_saved_state_goes_on_without_new_fixes():
    run, first, second = drive(0, 60.0), Localizer(datum=DATUM), Localizer(datum=DATUM)
    aids = run.fixes(rate=10.0)
    aids['fix'][380:] = np.nan
    stream(first, run, aids, slice(400))
    second.set_state(json.loads(json.dumps(first.get_state())))
    kept, usual = (
        stream(second, run, aids, slice(430, 500)),
        stream(first, run, aids, slice(400, 500)),
    )
    assert second.waiting == ''
    assert math.dist(kept[-1].position, usual[-1].position) < 0.05


def test_dates_serve_as_stamps_and_a_bad_row_repeats_the_one_before():
    run = drive(0, 40.0)
    aids, (t, position, wxyz) = run.fixes(), run.odometry()
    usual = localize(t, position, wxyz, **aids)
    position[100], wxyz[200], t = np.nan, 0.0, np.where(np.arange(len(t)) == 300, t[298], t)

    def dates(seconds):
        return np.datetime64('2026-01-01', 'ns') + np.rint(seconds * 1e9).astype('m8[ns]')

    result = localize(dates(t), position, wxyz, **aids | {'fix_t': dates(aids['fix_t'])})
    assert result.position[[100, 200, 300]] == pytest.approx(result.position[[99, 199, 299]])
    assert result.position[-1] == pytest.approx(usual.position[-1], abs=0.2)


@pytest.mark.parametrize(
    ('arguments', 'words'),
    [
        ({'t': np.zeros((5, 1))}, r't must have shape \(N,\)'),
        ({'t': [0, 1, 2, 0, 1]}, 't steps back after row 2'),
        ({'position': np.zeros((5, 2))}, r'position must have shape \(5, 3\)'),
        ({'position': None}, r'position must have shape \(5, 3\)'),
        ({'fix': [DATUM]}, r'fix must have shape \(0, 3\)'),
        ({'fix_t': [1.0]}, r'fix must have shape \(1, 3\)'),
        ({'fix_t': [1e9], 'fix': [DATUM]}, 'no stamp of fix_t lies within t'),
        ({'fix_t': [1.0], 'fix': [DATUM], 'fix_sigma': [1, 2]}, 'fix_sigma must be a number'),
        ({'fix_t': [1.0], 'fix': [DATUM], 'fix_sigma': -1}, 'fix_sigma must not be negative'),
        ({'heading_t': [1.0], 'heading': ['north']}, 'heading must hold numbers'),
        ({'datum': (120.0, 30.0, 0.0)}, 'datum must be degrees north'),
        ({'antenna_xyz': (0, np.nan, 0)}, 'antenna_xyz must be finite'),
        ({'initial_yaw': np.inf}, 'initial_yaw must be finite'),
    ],
    ids=str,
)
def test_bad_input_is_named(arguments, words):
    sound = {'t': np.arange(5.0), 'position': np.zeros((5, 3)), 'wxyz': [LEVEL] * 5}
    with pytest.raises(ValueError, match=words):
        localize(**sound | arguments)


NUMBER = st.floats(-100, 100) | st.floats() | st.just(0.0)
THREE, FOUR = st.tuples(*[NUMBER] * 3), st.tuples(*[NUMBER] * 4)
CALLS = st.one_of(
    st.tuples(st.just('update'), THREE, st.just(LEVEL) | FOUR),
    st.tuples(st.just('add_fix'), THREE, THREE),
    st.tuples(st.just('add_pose'), THREE, FOUR, FOUR),
    st.tuples(st.just('add_heading'), NUMBER),
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(-2, 20) | NUMBER, CALLS), max_size=40))
def test_whatever_comes_the_pose_is_finite(calls):
    localizer, now = Localizer(), 0.0
    for later, (method, *arguments) in calls:
        getattr(localizer, method)(now + later, *arguments)
        now += 0.5
        localizer.update(now, (now, 0.0, 0.0), LEVEL)
        pose = localizer.pose
        assert np.isfinite([*pose.position, *pose.wxyz, localizer.status.wheel_scale]).all()
        assert 0.0 <= min(*pose.position_variance, pose.yaw_variance) < math.inf
