"""Settings declared once, for the library, the ROS parameters, the command line and the docs."""

from __future__ import annotations

import dataclasses
import difflib
import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

# The limits of a roll, pitch or yaw: an angle past a whole turn is most likely in degrees.
ANGLE = {'unit': 'rad', 'low': -math.tau, 'high': math.tau}

_MAX_SHOWN = 200  # characters of a refused value: enough for a matrix

_Value = TypeVar('_Value')
_Self = TypeVar('_Self', bound='Settings')


class SettingError(ValueError):
    """A setting is unknown, or its value is not allowed."""


@dataclasses.dataclass(frozen=True)
class Setting:
    """One declaration. The default's type is the setting's: bool, int, float, str or tuple.

    A default of () or NaN means that three numbers, or one, may be left out.
    """

    name: str
    default: Any
    help: str
    unit: str = ''
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    live: bool = False  # may change while running

    @property
    def allowed(self) -> str:
        """The values that `check` takes, in words."""
        if self.choices:
            return 'one of ' + ', '.join(self.choices)
        kind = {
            bool: 'true or false',
            str: 'text',
            int: 'a whole number',
            float: 'a number',
            tuple: 'three numbers',
        }[type(self.default)]
        if isinstance(self.default, tuple) and len(self.default) == 9:
            kind = 'nine finite numbers'
        if self.default == ():
            return f'{kind}, or empty'
        if math.isfinite(self.low) and math.isfinite(self.high):
            return f'{kind} from {self.low:.10g} to {self.high:.10g}'
        if math.isfinite(self.low):
            return f'{kind}, {self.low:.10g} or more'
        if math.isfinite(self.high):
            return f'{kind}, {self.high:.10g} or less'
        return kind

    def check(self, value: Any) -> Any:
        """Return `value` in the setting's own type, or raise SettingError."""
        converted = self._convert(value)
        if converted is None:
            unit = f' ({self.unit})' if self.unit else ''
            got = _shown(value) + self._radians_hint(value)
            raise SettingError(f'{self.name} must be {self.allowed}{unit}, got {got}')
        return converted

    def _radians_hint(self, value: Any) -> str:
        """What to give for a refused angle, if it would be allowed as degrees."""
        degrees = dataclasses.replace(self, low=-math.inf, high=math.inf)._convert(value)
        if self.unit != 'rad' or degrees is None:
            return ''
        radians = np.radians(degrees).round(6).tolist()
        is_allowed = self._convert(radians) is not None
        return f'; if that is in degrees, give {radians} in radians' if is_allowed else ''

    def _convert(self, value: Any) -> Any:
        if _is_unset(self.default) and self.default != '' and _is_unset(value):
            return self.default
        if isinstance(self.default, bool):
            return bool(value) if isinstance(value, (bool, np.bool_)) else None
        if isinstance(self.default, str):
            known = isinstance(value, str) and (not self.choices or value in self.choices)
            return value if known else None
        if isinstance(self.default, tuple):
            if isinstance(value, (str, bytes)) or not np.iterable(value):
                return None
            parts = tuple(self._number(part) for part in value)
            return parts if len(parts) == (len(self.default) or 3) and None not in parts else None
        number = self._number(value)
        if number is not None and isinstance(self.default, int):
            return int(value) if isinstance(value, Integral) or number.is_integer() else None
        return number

    def _number(self, value: Any) -> float | None:
        if isinstance(value, bool) or not isinstance(value, Real):
            return None
        try:
            number = float(value)
        except OverflowError:
            return None
        return number if math.isfinite(number) and self.low <= number <= self.high else None


def _is_unset(value: Any) -> bool:
    if isinstance(value, (str, list, tuple)):
        return not value
    return value is None or (isinstance(value, float) and math.isnan(value))


def _shown(value: Any) -> str:
    """Return a value as a message can hold it."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return 'a number too long to print'
    return text if len(text) <= _MAX_SHOWN else f'{text[:_MAX_SHOWN]}... ({len(text)} characters)'


def setting(default: _Value, help: str, **limits: Any) -> _Value:
    """Declare a field of a Settings dataclass; `limits` are Setting's remaining fields."""
    return dataclasses.field(default=default, metadata={'help': help, **limits})


@dataclasses.dataclass(frozen=True)
class Settings:
    """Base of a frozen dataclass whose fields come from `setting`. Construction checks them."""

    def __post_init__(self) -> None:
        for declared in self.declared():
            object.__setattr__(self, declared.name, declared.check(getattr(self, declared.name)))

    @classmethod
    def declared(cls) -> tuple[Setting, ...]:
        """Every setting of this class, in the order of declaration."""
        return tuple(
            Setting(field.name, field.default, **field.metadata)
            for field in dataclasses.fields(cls)
        )

    @classmethod
    def from_mapping(cls: type[_Self], values: Mapping[str, Any]) -> _Self:
        """Build from names and values, refusing a name that is not declared."""
        names = [field.name for field in dataclasses.fields(cls)]
        for name in values:
            if name not in names:
                near = difflib.get_close_matches(str(name), names, n=1)
                hint = f'did you mean {near[0]}?' if near else 'known: ' + ', '.join(names)
                raise SettingError(f'unknown setting {name}; {hint}')
        return cls(**values)

    def as_dict(self) -> dict[str, Any]:
        """Names and values, as `from_mapping` takes them."""
        return dataclasses.asdict(self)
