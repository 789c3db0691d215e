"""The node's settings from a ROS parameter file, read without ROS."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from quat_attitude.cli.errors import CommandError
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text.lines import read_text
from quat_attitude.robot.parameter_sections import SECTION, covers, sections
from quat_attitude.robot.yaml_files import load
from quat_attitude.settings import Setting, SettingError

_USUAL_NAMES = ('attitude', 'imu_filter')  # ours, then the start of imu_filter_madgwick's
_OF_ANY_NODE = ('use_sim_time', 'start_type_description_service', 'qos_overrides')
_MAX_SIZE = 2**20  # bytes: more is a recording given by mistake


def read_parameters(
    path: Path, node: str, declared: Sequence[Setting], warn: Callable[[str], None]
) -> dict[str, Any]:
    """The checked values that the file gives one node, wildcard sections included.

    With no `node` named, it is the one with a usual name, or else the only one with our settings.
    """
    settings = {setting.name: setting for setting in declared}
    document = _load(path)
    # A file with no sections is a plain list of names and values, as ROS 1 has them.
    found = list(sections(document)) or [('/**', document)]
    named = {name: values for name, values in found if not name.endswith('*')}
    chosen = _choose_node(path, node, named, settings) if named else node
    values: dict[str, Any] = {}
    for name, section in found:
        if name == chosen or covers(name, chosen):
            values.update(section)
    if not settings.keys() & values.keys() and (values or named):
        raise CommandError(f'{path} has no parameter of the attitude node; is it the right file?')

    checked = {}
    for name, value in values.items():
        if name in settings:
            try:
                checked[name] = settings[name].check(_typed(value, settings[name].default))
            except SettingError as error:
                raise CommandError(f'{path}: {error}') from error
        elif not str(name).startswith(_OF_ANY_NODE):
            near = difflib.get_close_matches(str(name).lower(), settings, n=1)
            warn(f'{path}: {name} is no parameter here' + ''.join(f'; is it {n}?' for n in near))
    return checked


def _load(path: Path) -> dict[Any, Any]:
    if path.stat().st_size > _MAX_SIZE:
        raise CommandError(f'{path} is over the limit for a parameter file, {_MAX_SIZE} bytes')
    try:
        document = load(text := read_text(path))
    except RecordingError as error:
        raise CommandError(f'{path} is not a parameter file: it is not text') from error
    except yaml.MarkedYAMLError as error:
        line = f' in line {error.problem_mark.line + 1}' if error.problem_mark else ''
        raise CommandError(f'{path} is not valid YAML{line}: {error.problem}') from error
    except yaml.YAMLError as error:
        raise CommandError(f'{path} is not valid YAML: {" ".join(str(error).split())}') from error
    if not isinstance(document, dict):
        raise CommandError(f'{path} is not a parameter file: it holds no names and values')
    if any(sections(document)) and (stray := min(_strays(text), default=None)):
        line_number, name = stray
        raise CommandError(
            f'{path}, line {line_number}: {name} is not under {SECTION}; indent it further'
        )
    return document


def _strays(text: str) -> Iterator[tuple[int, str]]:
    """The line and name of each value that stands outside every section, but for anchors."""
    waiting, seen = [yaml.compose(text, yaml.SafeLoader)], set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, yaml.MappingNode) and id(node) not in seen:
            seen.add(id(node))
            for key, value in node.value:
                is_anchor = text.startswith('&', value.start_mark.index)
                if key.value == SECTION or is_anchor:
                    continue
                if isinstance(value, yaml.MappingNode):
                    waiting.append(value)
                else:
                    yield key.start_mark.line + 1, str(key.value)


def _choose_node(
    path: Path, node: str, named: Mapping[str, Mapping[Any, Any]], settings: Mapping[str, Setting]
) -> str:
    if node:
        tiers = [
            [name for name in named if name.strip('/') == node.strip('/')],
            [name for name in named if name.endswith('/' + node.strip('/'))],
        ]
        if not any(tiers):
            raise CommandError(f'{path} has no node {node}; it has {", ".join(named)}')
    else:
        tiers = [
            [name for name in named if name.rpartition('/')[2].startswith(usual)]
            for usual in _USUAL_NAMES
        ]
        # Other nodes have a publish_tf or a world_frame too, so most names must be ours.
        tiers.append(
            [name for name, held in named.items() if 2 * len(settings.keys() & held) > len(held)]
        )
    candidates = next(filter(None, tiers), [''])
    if len(candidates) > 1:
        raise CommandError(f'{path} sets up {", ".join(candidates)}; choose one with --node')
    return candidates[0]


def _typed(value: Any, default: Any) -> Any:
    """ROS reads 1e-3 as a number; YAML 1.1 leaves it text."""
    if isinstance(value, list):
        return [_typed(part, 0.0) for part in value]
    if isinstance(value, str) and isinstance(default, float):
        with suppress(ValueError):
            return float(value)
    return value
