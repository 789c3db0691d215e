"""Faults at random, on robots and receivers of every kind: none may lock good fixes out."""

import numpy as np
import pytest
from support.missed import missed
from support.outdoors import drive, rms

FAULTS = 'carried', 'spun', 'slips', 'multipath', 'outage', 'frozen'
LAST_START, SCORED, END = 220.0, 420.0, 480.0  # s


def troubled(seed):
    """Return a drive with one to three faults, its aids, and the size of the fixes' usual error."""
    random = np.random.default_rng([seed, 1])
    speed, size = random.choice([0.3, 0.6, 1.0, 2.0, 5.0, 15.0]), random.choice([0.02, 0.3, 1.5, 4])
    run = drive(seed, END, speed, rate=5.0, flaws=random.choice([1, 1, 3]))
    faults = [
        (kind, random.uniform(0, LAST_START), random.uniform(3, 80), way, random.uniform(-3, 3))
        for kind in random.choice(FAULTS, random.integers(1, 4))
        for way in [10 ** random.uniform(0.3, 2.3) * np.exp(1j * random.uniform(0, 2 * np.pi))]
    ]
    for kind, start, duration, way, turn in faults:
        moves = {'carried': (way, 0, turn), 'spun': (0, 0, turn), 'slips': (way / 10, duration / 5)}
        run.carry(start, *moves.get(kind, (0,)))

    def during(wanted, t):
        for kind, start, duration, way, _ in faults:
            if kind == wanted:
                yield (t > start) & (t < start + duration), way

    aids = run.fixes(
        rate=random.choice([1.0, 5.0]),
        drift=0.7 * size,
        white=random.choice([0.1, 0.4]) * size,
        sigma=random.choice([0, 1, 1, 1 / 3, 3]) * size,
        lag=random.choice([0.0, 0.0, 0.3, 1.0]),
        offset=lambda t: sum(rows * way for rows, way in during('multipath', t)),
    )
    for rows, _ in during('frozen', aids['fix_t']):
        aids['fix'][rows] = aids['fix'][rows][0]
    for rows, _ in during('outage', aids['fix_t']):
        aids['fix'][rows] = np.nan
    if (yaw := (None, None, run.yaw, run.odom_yaw)[random.integers(4)]) is not None:
        aids |= {'heading_t': run.t, 'heading': yaw + 1.0 + run.noise(run.t, 0.02, 0.005).real}
    return run, aids, size


@pytest.mark.parametrize('seed', [*range(9), missed('13.7 m of 12.5', 9), *range(10, 40)])
def test_two_minutes_after_the_last_fault_the_pose_is_back_with_the_fixes(seed):
    run, aids, size = troubled(seed)
    assert rms(run.errors(**aids)[0][run.t > SCORED]) < 3.0 * size + 0.5


@pytest.mark.parametrize('with_imu', [False, True])
@pytest.mark.parametrize('speed', [1.0, 5.0, 15.0])
def test_fixes_that_freeze_for_a_minute_are_followed_again(speed, with_imu):
    run = drive(2, 260.0, speed, rate=5.0)
    aids = run.fixes() | ({'heading_t': run.t, 'heading': run.yaw} if with_imu else {})
    aids['fix'][500:800] = aids['fix'][500]
    error, turn, _ = run.errors(**aids)
    assert rms(error[run.t > 200.0]) < 2.0 * run.aid_error
    assert rms(turn[run.t > 200.0]) < 5.0


@pytest.mark.parametrize('turn', [1.0, 2.0, 3.0])
def test_a_fast_car_that_loses_its_heading_is_found_again(turn):
    run = drive(1, 300.0, 15.0, rate=5.0).carry(100.0, 0.0, turn=turn)
    error, *_ = run.errors(**run.fixes(rate=1.0))
    assert rms(error[run.t > 200.0]) < 2.0 * run.aid_error
