"""The writer timings for Fast DDS."""

import os
from pathlib import Path

import pytest
from support.rig import Rig

from quat_attitude.ros.transport.dds_profile import PROFILE_VARIABLES, library_name, writer_timings

pytestmark = pytest.mark.rclpy

VARIABLE = PROFILE_VARIABLES[library_name()]


@pytest.fixture
def no_profile(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for variable in PROFILE_VARIABLES.values():
        monkeypatch.delenv(variable, raising=False)


def test_the_profile_is_there_only_while_it_is_needed(no_profile):
    with writer_timings():
        path = Path(os.environ[VARIABLE])
        assert 'data_writer' in path.read_text()
    assert VARIABLE not in os.environ
    assert not path.exists()


@pytest.mark.parametrize('name', PROFILE_VARIABLES)
def test_a_users_own_profile_wins(no_profile, monkeypatch, name):
    with monkeypatch.context() as patch:
        patch.setenv(PROFILE_VARIABLES[name], 'mine.xml')
        with writer_timings():
            assert os.environ.get(VARIABLE, 'mine.xml') == 'mine.xml'
    Path(f'DEFAULT_{name}_PROFILES.xml').touch()
    with writer_timings():
        assert VARIABLE not in os.environ


def test_fast_dds_takes_the_profile_without_complaint(graph):
    rig = Rig(graph)
    rig.feed()
    assert 'XML' not in rig.process.output
