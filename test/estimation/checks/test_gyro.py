import numpy as np
import pytest
from support import situations
from support.scenes import noticed, run


@pytest.mark.parametrize(
    ('turn_rate', 'arm'), [(3.0, 0.3), (-2.0, 0.7), (6.0, 0.06), (10.0, 0.3), (40.0, 0.02)]
)
def test_a_spin_off_centre_is_no_fault(turn_rate, arm):
    scene = situations.spin_off_centre(0, turn_rate, (arm, 0, 0), 20, mount=(0.4, 0.0, 1.0))
    assert noticed(run(scene)) == {}


@pytest.mark.parametrize('mag', [False, True])
@pytest.mark.parametrize(
    ('motion', 'size'),
    [
        (situations.rover, {}),
        (situations.handheld, {'size': 0.3}),
        (situations.spin_off_centre, {'turn_rate': 1.5}),
    ],
)
def test_a_rate_in_degrees_is_named_and_nothing_else(motion, size, mag):
    scene = motion(1, seconds=60, mag=mag, bias=0.001, **size)
    assert noticed(run(scene, gyr=np.degrees(scene.gyr))).keys() == {'rate_in_degrees'}
