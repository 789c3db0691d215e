"""The names that the manual shows, and the order of their parameters.

A parameter may be appended, with a default. A name in an `__all__` needs an entry here.
"""

import dataclasses
import enum
import importlib
import inspect
import re
from pathlib import Path

import pytest

import quat_attitude
from quat_attitude.geometry import arrays

# Each entry lists parameters or an enum's members, as in a `def` but without commas.
# `name=` has a default. None is a name with no signature of its own.
PINNED = {
    'AttitudeFilter': '**settings',
    'AttitudeFilter.catch_up': '',
    'AttitudeFilter.configure': '**settings',
    'AttitudeFilter.corrected_acceleration': 'acc',
    'AttitudeFilter.corrected_rate': 'gyr',
    'AttitudeFilter.follow_wheels': 'sec nanosec velocity yaw_rate= * wheel_pose=',
    'AttitudeFilter.get_state': '',
    'AttitudeFilter.keep_pose': '',
    'AttitudeFilter.rejoin': '',
    'AttitudeFilter.relearn': '',
    'AttitudeFilter.reset': '',
    'AttitudeFilter.restart_heading': '',
    'AttitudeFilter.resume_pose': 'kept away',
    'AttitudeFilter.set_mount': 'base_sensor',
    'AttitudeFilter.set_pose': 'xi * variance=',
    'AttitudeFilter.set_state': 'state',
    'AttitudeFilter.step': 'sec nanosec gyr acc= mag= velocity= * yaw_rate= wheel_pose=',
    'AttitudeFilter.update': 't gyr acc= mag= velocity= * yaw_rate= wheel_pose=',
    'AttitudeFilter.update_batch': 't gyr acc= mag= velocity= smooth= * yaw_rate= wheel_pose=',
    'AttitudeFilter.zero_yaw': '',
    'Localizer': '* datum= antenna_xyz= initial_yaw=',
    'Localizer.add_fix': 't fix sigma=',
    'Localizer.add_heading': 't yaw',
    'Localizer.add_pose': 't position= wxyz= sigma=',
    'Localizer.get_state': '',
    'Localizer.restart_position': '',
    'Localizer.set_state': 'state',
    'Localizer.update': 't position wxyz',
    'Quaternion': 'w= x= y= z=',
    'Quaternion.angle_to': 'other',
    'Quaternion.as_axis_angle': '',
    'Quaternion.as_euler': 'axes=',
    'Quaternion.as_matrix': '',
    'Quaternion.as_rotvec': '',
    'Quaternion.as_rpy': '',
    'Quaternion.body_derivative': 'rate',
    'Quaternion.conjugate': '',
    'Quaternion.dot': 'other',
    'Quaternion.exp': '',
    'Quaternion.from_axis_angle': 'axis angle',
    'Quaternion.from_euler': 'first second third axes=',
    'Quaternion.from_matrix': 'matrix',
    'Quaternion.from_rotvec': 'rotvec',
    'Quaternion.from_rpy': 'roll pitch yaw',
    'Quaternion.from_xyzw': 'xyzw',
    'Quaternion.identity': '',
    'Quaternion.inverse': '',
    'Quaternion.left_matrix': '',
    'Quaternion.log': '',
    'Quaternion.norm': '',
    'Quaternion.normalized': '',
    'Quaternion.right_matrix': '',
    'Quaternion.rotate': 'vector',
    'Quaternion.slerp': 'other fraction',
    'Quaternion.world_derivative': 'rate',
    'Transform': 'translation= rotation=',
    'Transform.apply': 'point',
    'Transform.as_matrix': '',
    'Transform.from_matrix': 'matrix',
    'Transform.identity': '',
    'Transform.inverse': '',
    'calibrate': 't gyr acc mag=',
    'estimate': 't gyr acc= mag= velocity= smooth= * yaw_rate= wheel_pose= **settings',
    'localize': (
        't position wxyz * fix_t= fix= fix_sigma= datum= antenna_xyz= pose_t= pose_position= '
        'pose_wxyz= pose_sigma= heading_t= heading= initial_yaw= smooth='
    ),
    'CalibrationError': None,
    'Outcome': (
        'ACCEPTED=0 BAD_RATE=1 NO_RATE=2 BAD_STAMP=3 REPEATED_STAMP=4 LATE_STAMP=5 STRAY_STAMP=6'
    ),
    'precompile': '',
    'simulate': 'duration **settings',
    'arrays.conjugate': 'q',
    'arrays.from_rotvec': 'rotvec',
    'arrays.inclination_error': 'estimate truth',
    'arrays.multiply': 'p q',
    'arrays.rotate': 'q v',
    'arrays.to_rotvec': 'q',
    'arrays.to_rpy': 'q',
    'arrays.total_error': 'estimate truth',
    'arrays.turned': 'q angle',
}


def exporters():
    """The package and its subpackages."""
    root = Path(quat_attitude.__file__).parent
    for path in sorted(root.rglob('__init__.py')):
        yield importlib.import_module('.'.join(path.parent.relative_to(root.parent).parts))


def is_ours(value):
    return callable(value) and str(getattr(value, '__module__', '')).startswith('quat_attitude')


def public():
    """Yield each public name with its value; one that is exported twice comes twice."""
    for module in exporters():
        for name in getattr(module, '__all__', ()):
            value = getattr(module, name)
            yield name, value
            if inspect.isclass(value):
                for member, method in inspect.getmembers(value, is_ours):
                    if not member.startswith('_'):
                        yield f'{name}.{member}', method
    for name, function in inspect.getmembers(arrays, is_ours):  # named in docs/library.md
        if function.__module__ == arrays.__name__ and not name.startswith('_'):
            yield f'arrays.{name}', function


def spell(value):
    """Return a signature in the words of PINNED."""
    if isinstance(value, enum.EnumMeta):
        return ' '.join(f'{member.name}={member.value}' for member in value)
    if not callable(value):
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # an exception that takes what the built-in ones take
        return None
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in parameters
        if p.name != 'self'
    ]
    return str(inspect.Signature(bare))[1:-1].replace('Ellipsis', '').replace(',', '')


def keeps(pinned, actual):
    """Whether `actual` is `pinned` with only optional things appended, before any `**`."""
    if pinned is None or actual is None:
        return pinned is actual
    old, new = pinned.split(), actual.split()
    if old and old[-1].startswith('**'):
        if new[-1:] != old[-1:]:
            return False
        old, new = old[:-1], new[:-1]
    return new[: len(old)] == old and all('=' in word or '*' in word for word in new[len(old) :])


def test_the_pinned_names_are_the_public_ones():
    assert {name for name, _ in public()} == PINNED.keys()


@pytest.mark.parametrize('name', PINNED)
def test_a_signature_keeps_its_order(name):
    for actual in {spell(value) for found, value in public() if found == name}:
        assert keeps(PINNED[name], actual), f'was ({PINNED[name]}), is ({actual})'


def test_the_manual_shows_every_exported_name():
    manual = ''.join(page.read_text() for page in Path(__file__).parents[1].glob('docs/*.md'))
    for module in exporters():
        for name in getattr(module, '__all__', ()):
            assert re.search(rf'[`.]{name}[`(]', manual), name


def test_a_dataclass_has_the_fields_of_its_signature_in_that_order():
    for name, value in public():
        if dataclasses.is_dataclass(value):
            fields = [field.name for field in dataclasses.fields(value)]
            assert fields == list(inspect.signature(value).parameters), name


@pytest.mark.parametrize(
    ('changed', 'allowed'),
    [
        (lambda a, b=0, **rest: None, True),
        (lambda a, b=0, c=0, **rest: None, True),
        (lambda a, b=0, *, c=0, **rest: None, True),
        (lambda a, b=0, *, c, **rest: None, False),
        (lambda a, c=0, b=0, **rest: None, False),
        (lambda b, a=0, **rest: None, False),
        (lambda a, **rest: None, False),
        (lambda a, b=0: None, False),
        (lambda a, b, **rest: None, False),
        (lambda a, *, b=0, **rest: None, False),
        (lambda a, /, b=0, **rest: None, False),
    ],
)
def test_only_appending_with_a_default_keeps_a_signature(changed, allowed):
    assert keeps('a b= **rest', spell(changed)) == allowed
