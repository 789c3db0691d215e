"""Command-line options from declared settings."""

from __future__ import annotations

import argparse
from collections.abc import Collection
from itertools import product
from typing import Any

from quat_attitude.settings import Setting, Settings


def add_settings(
    parser: argparse.ArgumentParser,
    settings: type[Settings],
    title: str | None = None,
    skip: Collection[str] = (),
) -> None:
    """Add an option for each setting that `settings` declares, in a group of their own."""
    group = parser.add_argument_group(title)
    for declared in settings.declared():
        if declared.name not in skip:
            group.add_argument(
                '--' + declared.name.replace('_', '-'),
                default=argparse.SUPPRESS,
                help=_help(declared).replace('%', '%%'),
                **_syntax(declared),
            )


def given(args: argparse.Namespace, settings: type[Settings]) -> dict[str, Any]:
    """The settings that were named on the command line."""
    return {s.name: getattr(args, s.name) for s in settings.declared() if s.name in args}


def _syntax(declared: Setting) -> dict[str, Any]:
    if isinstance(declared.default, bool):
        return {'action': argparse.BooleanOptionalAction}
    if isinstance(declared.default, tuple):
        names = tuple('XYZ' if len(declared.default) == 3 else map(''.join, product('XYZ', 'XYZ')))
        return {'type': float, 'nargs': len(names), 'metavar': names}
    if declared.choices:
        return {'choices': declared.choices}
    kind = type(declared.default)
    return {'type': kind, 'metavar': 'TEXT' if kind is str else 'N'}


def _help(declared: Setting) -> str:
    default = f'default {declared.default}' if declared.default != '' else ''
    details = ', '.join(filter(None, (declared.unit, default)))
    return f'{declared.help} ({details})' if details else declared.help
