import numpy as np
import pytest
from support import situations
from support.once import simulate
from support.scenes import noticed, run, tilt


@pytest.mark.parametrize(
    ('burst', 'rate', 'spacing'),
    [(10, 200, 5e-5), (2, 200, 5e-5), (40, 200, 1e-5), (5, 200, 1e-3), (4, 50, 1e-4)],
)
def test_bunched_steps_are_evened_out(burst, rate, spacing):
    scene = situations.bunched_stamps(burst, burst, rate, spacing, seconds=40)
    result = run(scene)
    assert result.accepted.all()
    assert noticed(result) == {'bunched_stamps': 1}
    assert scene.tilt_rms(result) < 0.25
    assert result.status.jitter > 0.5 / rate


def test_bunches_of_any_size_and_delay_are_evened_out():
    scene, random = situations.handheld(0, seconds=40, rate=200), np.random.default_rng(0)
    reads = np.cumsum(random.uniform(0.01, 0.06, 2000))
    t = reads[np.searchsorted(reads, scene.t)] + 1e-7 * np.arange(len(scene.t))
    result = run(scene, t=t)
    assert noticed(result) == {'bunched_stamps': 1}
    assert scene.tilt_rms(result) < 0.25


def test_a_lost_bunch_shows_in_the_variance():
    scene = situations.bunched_stamps(0, seconds=40)
    kept = np.r_[:4000, 4040 : len(scene.t)]
    result = run(scene, t=scene.t[kept], gyr=scene.gyr[kept], acc=scene.acc[kept])
    scene.wxyz = scene.wxyz[kept]
    error = tilt(result, scene)
    deviation = np.degrees(np.sqrt(result.variance[4005, 0]))
    assert 0.5 * deviation < error[4005] < 3.0 * deviation
    assert error[5000:].max() < 0.5


def test_honest_jitter_gaps_and_a_change_of_rate_are_left_alone():
    assert noticed(run(simulate(60.0, rate=400.0, stamp_jitter=0.45))) == {}
    scene = simulate(30.0, rate=400.0, motion='static')
    kept = np.r_[:2000:10, 2000:4000, 4100:6000, 6140:8000, 8000:12000:10]
    data = {key: getattr(scene, key)[kept] for key in ('t', 'gyr', 'acc', 'mag')}
    assert noticed(run(scene, **data)) == {}
