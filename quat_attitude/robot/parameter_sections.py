"""Which parts of a ROS parameter file are for which node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

import yaml

SECTION = 'ros__parameters'


def strays(text: str) -> Iterator[tuple[int, str]]:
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
