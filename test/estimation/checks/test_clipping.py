import numpy as np
import pytest
from support import journeys, situations
from support.once import simulate
from support.scenes import noticed, run


@pytest.mark.parametrize(
    'drone',
    [
        {},
        {'seed': 1, 'shake': 120.0},
        {'seed': 2, 'shake': 30.0, 'range_g': 2, 'mount': (0.7, 0.3, 0.0)},
        {'seed': 3, 'shares': (1.0, 0.3, 0.3)},
    ],
)
def test_clipping_is_named_and_tilt_holds(drone):
    scene = situations.vibration_clips(**drone)
    result = run(scene)
    assert noticed(result) == {'acc_clipping': 1}
    assert scene.tilt_rms(result) < 1.5


def test_clipping_is_named_in_g_and_from_a_start_in_flight():
    scene = journeys.late(situations.vibration_clips(4), 20.0, score=20.0)
    result = run(scene)
    assert noticed(result) == {'acc_clipping': 1}
    assert scene.tilt_rms(result) < 3.0
    in_g = run(scene, acc=scene.acc / situations.G, acc_unit='g')
    assert noticed(in_g) == {'acc_clipping': 1}
    assert scene.tilt_rms(in_g) == pytest.approx(scene.tilt_rms(result), abs=0.1)


def test_vibration_within_the_range_is_no_fault():
    assert noticed(run(situations.vibration_clips(0, range_g=100))) == {}


@pytest.mark.parametrize('unit', [1.0, situations.G])
@pytest.mark.parametrize('rms', [0.0, 0.02, 3.0])
def test_status_gives_the_vibration_on_one_axis_in_si_units(rms, unit):
    scene = simulate(10.0, motion='static', rate=400.0, acc_noise=rms / np.sqrt(400.0))
    assert run(scene, acc=scene.acc / unit).status.vibration == pytest.approx(rms, rel=0.1)
