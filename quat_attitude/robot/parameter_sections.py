"""Which parts of a ROS parameter file are for which node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

SECTION = 'ros__parameters'


def sections(tree: Mapping[Any, Any], name: str = '') -> Iterator[tuple[str, Mapping[Any, Any]]]:
    """Each node's full name and its parameters. Namespaces may be nested keys."""
    for key, value in tree.items():
        if key == SECTION:
            yield name or '/**', value if isinstance(value, dict) else {}
        elif isinstance(value, dict):
            yield from sections(value, f'{name}/{str(key).strip("/")}')


def covers(pattern: str, node: str) -> bool:
    """Whether a wildcard section applies. With no node known, every one does."""
    if not node:
        return pattern.endswith('*')
    return '*' in pattern and fnmatchcase('/' + node.strip('/'), pattern.replace('/**/', '*/'))


def misaddressed(tree: Mapping[Any, Any], node: str) -> list[str]:
    """The sections that have this node's name in another namespace, if none has it in its own."""
    same = [name for name, _ in sections(tree) if name.split('/')[-1] == node.split('/')[-1]]
    return [] if any(name == node or covers(name, node) for name in same) else same
