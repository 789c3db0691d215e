"""Settings classes as ROS parameters: described, ranged, and changeable where they are live."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from quat_attitude.settings import Setting, SettingError, Settings

_Settings = TypeVar('_Settings', bound=Settings)

# A descriptor's range needs both ends; these stand for an open one.
_LARGEST_FLOAT, _LARGEST_INT = 1e308, 2**63 - 1


@dataclasses.dataclass
class _Group:
    settings: Settings
    prefix: str
    on_change: Callable[[Any], None] | None


class Parameters:
    """Declares a node's parameters, and checks each change before the node hears of it."""

    def __init__(self, node: Node) -> None:
        self._node = node
        # rclpy has no public way to read an override before the parameter's type is fixed.
        self.given: dict[str, Parameter] = node._parameter_overrides
        self._groups: list[_Group] = []
        self._of_others: set[str] = set()
        node.add_on_set_parameters_callback(self._on_set)

    def declare(
        self,
        kind: type[_Settings],
        on_change: Callable[[_Settings], None] | None = None,
        prefix: str = '',
    ) -> _Settings:
        """Declare each setting of `kind` and return their values, or raise SettingError.

        Live settings can change if there is an `on_change`, which then gets the new values.
        """
        declared = [dataclasses.replace(one, name=prefix + one.name) for one in kind.declared()]
        settings = kind(
            **{
                one.name.removeprefix(prefix): _check(one, self.given[one.name].value)
                for one in declared
                if one.name in self.given
            }
        )
        for one in declared:
            value = _to_ros(getattr(settings, one.name.removeprefix(prefix)))
            descriptor = _describe(one, live=one.live and on_change is not None)
            self._node.declare_parameter(one.name, value, descriptor, ignore_override=True)
        self._groups.append(_Group(settings, prefix, on_change))
        return settings

    def overlook(self, *kinds: type[Settings]) -> None:
        """Keep quiet about another node's settings, which a file's /** section gives to all."""
        self._of_others.update(one.name for kind in kinds for one in kind.declared())

    def warn_of_unknown(self) -> None:
        """Name the given parameters that nothing declared, which ROS would ignore in silence."""
        known = list(self._node.get_parameters_by_prefix(''))
        unknown = [
            name + ''.join(f' (did you mean {near}?)' for near in get_close_matches(name, known, 1))
            for name in self.given
            if name not in known and name not in self._of_others
        ]
        if unknown:
            self._node.get_logger().warning(f'Ignoring unknown parameters: {", ".join(unknown)}')

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            updates = [(group, self._updated(group, parameters)) for group in self._groups]
        except SettingError as error:
            return SetParametersResult(successful=False, reason=str(error))
        for group, settings in updates:
            if group.on_change and settings != group.settings:
                group.settings = settings
                group.on_change(settings)
        return SetParametersResult(successful=True)

    def _updated(self, group: _Group, parameters: list[Parameter]) -> Settings:
        """Return the group's settings with `parameters` applied, and put those in their types."""
        declared = {group.prefix + one.name: one for one in group.settings.declared()}
        changes = {}
        for index, parameter in enumerate(parameters):
            if one := declared.get(parameter.name):
                # rclpy has just given a dynamically typed descriptor the type of the request.
                kind = Parameter.Type.from_parameter_value(_to_ros(one.default))
                self._node.describe_parameter(parameter.name).type = kind.value
                changes[one.name] = _check(one, parameter.value)
                parameters[index] = Parameter(parameter.name, kind, _to_ros(changes[one.name]))
        return dataclasses.replace(group.settings, **changes)


def _check(setting: Setting, value: Any) -> Any:
    """Check a value. `ros2 param` sends 1e-2 as text, and so any list that holds such a number."""
    numbers = value
    with suppress(ValueError):
        if isinstance(setting.default, tuple):
            if isinstance(value, str) and value.startswith('[') and value.endswith(']'):
                numbers = [float(part.strip(' \'"')) for part in value[1:-1].split(',')]
            elif isinstance(value, list):
                numbers = [float(part) if isinstance(part, str) else part for part in value]
        elif isinstance(value, str) and type(setting.default) in (float, int):
            numbers = float(value)
    return setting.check(numbers)


def _describe(setting: Setting, live: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=setting.help + (f' [{setting.unit}]' if setting.unit else ''),
        additional_constraints=setting.allowed,
        read_only=not live,
        dynamic_typing=True,  # so that 1 is taken for 1.0; Setting.check guards the type
    )
    low, high = setting.low, setting.high
    is_number = isinstance(setting.default, float) and not math.isnan(setting.default)
    if is_number and (math.isfinite(low) or math.isfinite(high)):  # no range holds NaN
        limits = FloatingPointRange(
            from_value=float(max(low, -_LARGEST_FLOAT)), to_value=float(min(high, _LARGEST_FLOAT))
        )
        descriptor.floating_point_range = [limits]
    elif type(setting.default) is int:
        limits = IntegerRange(
            from_value=int(max(low, -_LARGEST_INT)), to_value=int(min(high, _LARGEST_INT))
        )
        descriptor.integer_range = [limits]
    return descriptor


def _to_ros(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value
