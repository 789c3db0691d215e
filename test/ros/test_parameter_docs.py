"""The documented parameters and the shipped files, against the declarations and real nodes."""

import re
from pathlib import Path

import pytest
import yaml
from rcl_interfaces.srv import ListParameters

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.ros.attitude.texts import TEXTS
from quat_attitude.ros.localizer import health
from quat_attitude.ros.parameter_docs import page
from quat_attitude.ros.settings import NodeSettings

ROOT = Path(__file__).parents[2]
ROS_OWN = ('qos_overrides.', 'use_sim_time', 'start_type_description_service')


def test_the_page_is_current():
    assert (ROOT / 'docs' / 'parameters.md').read_text() == page(), (
        'run: .venv/bin/python -m quat_attitude.ros.parameter_docs > docs/parameters.md'
    )


@pytest.mark.parametrize(
    'executable', ['attitude_node', 'localizer_node', 'euler_converter_node', 'imu_sim_node']
)
@pytest.mark.rclpy
def test_the_page_lists_what_a_running_node_declares(graph, executable):
    section = page().split(f'\n## {executable}\n')[1].split('\n## ')[0]
    documented = re.findall(r'^\| `(\w+)`', section, re.MULTILINE)
    graph.start(executable)
    service = f'/{executable.removesuffix("_node")}/list_parameters'
    declared = graph.call(ListParameters, service).result.names
    assert sorted(documented) == sorted(name for name in declared if not name.startswith(ROS_OWN))


def test_troubleshooting_covers_every_counted_cause():
    text = (ROOT / 'docs' / 'troubleshooting.md').read_text()
    assert [cause for cause in TEXTS | health.TEXTS if f'`{cause}`' not in text] == []


def test_the_shipped_file_holds_the_defaults():
    given = yaml.safe_load((ROOT / 'config' / 'attitude.yaml').read_text())['/**']
    declared = {one.name: one for one in (*NodeSettings.declared(), *FilterSettings.declared())}
    values = {name: declared[name].check(one) for name, one in given['ros__parameters'].items()}
    assert values == {name: declared[name].default for name in values}
