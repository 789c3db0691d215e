"""YAML as ROS reads it, from files that may hold anything."""

from __future__ import annotations

from itertools import chain
from typing import Any

import yaml

_MAX_DEPTH = 64  # of values within values
_MAX_GROWTH = 2**18  # characters and values that aliases may add to a file


class _Loader(yaml.SafeLoader):
    """Merges the blocks of a repeated key as rcl does, where YAML would keep only the last.

    All that is wrong with a file is a YAMLError.
    """

    def construct_document(self, node: yaml.Node) -> Any:
        """Refuse aliases that multiply: a dozen lines can stand for gigabytes."""
        waiting, room = [(node, 0)], 2 * node.end_mark.index + _MAX_GROWTH
        while waiting:
            one, depth = waiting.pop()
            room -= 1 + len(one.value)
            if room < 0 or depth > _MAX_DEPTH:
                raise _error('its aliases or nested values expand past any real file', one)
            if isinstance(one, yaml.CollectionNode):
                parts = chain(*one.value) if isinstance(one, yaml.MappingNode) else one.value
                waiting += ((part, depth + 1) for part in parts)
        return super().construct_document(node)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, TypeError) as error:
            kind = node.tag.rpartition(':')[2]
            raise _error(f'{str(node.value)[:40]!r} is no {kind}', node) from error

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        first: dict[str, int] = {}
        pairs: list[tuple[yaml.Node, yaml.Node]] = []
        for key, value in node.value:
            is_block = isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.MappingNode)
            place = first.setdefault(key.value, len(pairs)) if is_block else len(pairs)
            if place == len(pairs):
                pairs.append((key, value))
            else:
                pairs[place] = key, yaml.MappingNode(value.tag, pairs[place][1].value + value.value)
        node.value = pairs
        super().flatten_mapping(node)


def _error(problem: str, node: yaml.Node) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def load(text: str | bytes) -> Any:
    """A file's tree, with every block of a name that stands twice. Raises YAMLError."""
    try:
        return yaml.load(text, _Loader)
    except (ValueError, OverflowError, RecursionError) as error:  # as from a bad escape
        raise yaml.YAMLError(str(error)) from error
