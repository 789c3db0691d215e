import math
import re
from dataclasses import dataclass

import numpy as np
import pytest

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.settings import SettingError, Settings, setting
from quat_attitude.simulation.simulator import SimSettings


@dataclass(frozen=True)
class Example(Settings):
    gap: float = setting(1.0, 'A number.', unit='s', low=0.0, high=10.0)
    seed: int = setting(0, 'A whole number.', low=0)
    flag: bool = setting(True, 'A flag.')
    kind: str = setting('a', 'A choice.', choices=('a', 'b'))
    xyz: tuple = setting((0.0, 0.0, 0.0), 'A vector.')


def test_values_take_the_declared_type():
    example = Example(gap=2, seed=3.0, flag=np.False_, xyz=np.array([0, 0, 1]))
    assert repr(example) == "Example(gap=2.0, seed=3, flag=False, kind='a', xyz=(0.0, 0.0, 1.0))"
    assert Example.from_mapping(example.as_dict()) == example


@pytest.mark.parametrize(
    ('values', 'message'),
    [
        ({'gap': 11}, r'gap must be a number from 0 to 10 \(s\), got 11'),
        ({'gap': math.nan}, 'gap must be'),
        ({'gap': True}, 'gap must be'),
        ({'seed': 1.5}, 'seed must be a whole number, 0 or more'),
        ({'flag': 'yes'}, 'flag must be true or false'),
        ({'kind': 'c'}, 'kind must be one of a, b'),
        ({'xyz': [1, 2]}, 'xyz must be three numbers'),
        ({'xyz': [1, 2, math.inf]}, 'xyz must be three numbers'),
        ({'gap': 10**400}, r'gap must be .*, got 1000+\.\.\. \(401 characters\)$'),
        ({'gap': -(10**5000)}, 'gap must be'),
        ({'seed': 10**400}, 'seed must be'),
        ({'flag': 10**5000}, 'flag must be'),
        ({'xyz': [1, 2, 10**400]}, 'xyz must be three numbers'),
        ({'gaps': 1}, 'unknown setting gaps; did you mean gap'),
    ],
)
def test_a_bad_value_is_refused_by_name(values, message):
    with pytest.raises(SettingError, match=message):
        Example.from_mapping(values)


@pytest.mark.parametrize(
    ('kind', 'name'),
    [(FilterSettings, 'mount_rpy'), (FilterSettings, 'initial_rpy'), (SimSettings, 'mount_rpy')],
)
@pytest.mark.parametrize('degrees', [(90, 0, -90), [0.0, 6.3, 0.0], np.array([1, 2, -360])])
def test_angles_in_degrees_are_refused_with_their_radians(kind, name, degrees):
    with pytest.raises(SettingError, match=rf'{name} .*\(rad\).*degrees') as refusal:
        kind(**{name: degrees})
    advice = [float(n) for n in re.search(r'give \[(.*)\]', str(refusal.value))[1].split(',')]
    assert getattr(kind(**{name: advice}), name) == pytest.approx(np.radians(degrees), abs=1e-6)


def test_a_whole_turn_is_allowed():
    assert FilterSettings(mount_rpy=(math.tau, 0, -math.tau)).mount_rpy == (math.tau, 0, -math.tau)


@pytest.mark.parametrize(
    ('values', 'ending'),
    [
        ({'yaw_offset': 90}, 'give 1.570796 in radians'),
        ({'mount_rpy': (0, 0, 1000)}, 'got (0, 0, 1000)'),
        ({'mount_rpy': (0, 90)}, 'got (0, 90)'),
        ({'constant_dt': 90}, 'got 90'),
    ],
)
def test_radians_are_offered_only_where_they_would_be_allowed(values, ending):
    with pytest.raises(SettingError, match=re.escape(ending) + '$'):
        FilterSettings(**values)
