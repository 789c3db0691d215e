"""A bag's messages by stream: a topic of a standard type, or such a field of a custom one."""

from __future__ import annotations

import re
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import islice
from typing import Any, NamedTuple

from rosbags.interfaces import Nodetype
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.formats import Message
from quat_attitude.recordings.bags.storage import BagFile, Key
from quat_attitude.recordings.compression import ZSTD, LimitError, decompress

_NESTED = (messages.IMU, messages.FIELD, *messages.VELOCITIES)  # looked for in custom types
_MENTION = re.compile('|'.join(rf'\b{kind.rpartition("/")[2]}\b' for kind in _NESTED))
_MAX_DEFINITION = 2**17  # characters
_MAX_DEPTH = 3  # of fields within fields


class Stream(NamedTuple):
    """Messages of one standard type."""

    name: str  # the topic, and the field if the topic has several of this type
    type: str
    key: Key
    path: tuple[str, ...]  # of fields, from the topic's message down to this one
    size: int  # messages


class Streams:
    """What the files of one bag hold."""

    def __init__(self, files: Sequence[BagFile]) -> None:
        self._files = files
        self.all: list[Stream] = []
        self.undefined: set[str] = set()  # custom types that the bag does not define
        definitions = {kind: text for file in files for kind, text in file.definitions.items()}
        for key, size in sorted(sum((file.counts for file in files), Counter[Key]()).items()):
            topic, kind = key
            self.all.append(Stream(topic, kind, key, (), size))
            if kind in messages.typestore().types:
                continue
            if not definitions[kind]:
                self.undefined.add(kind)
            elif store := _custom_store(kind, definitions[kind]):
                fields = list(_fields(store, kind, ()))
                for inner, path in fields:
                    alone = [other for other, _ in fields].count(inner) == 1
                    name = topic if alone else '.'.join((topic, *path))
                    self.all.append(Stream(name, inner, key, path, size))

    def of(self, *types: str) -> list[Stream]:
        """The streams of these types."""
        return [stream for stream in self.all if stream.type in types]

    def read(self, streams: Sequence[Stream]) -> Iterator[tuple[int, int, Any]]:
        """Each message's place in `streams`, time of recording, and content; None if damaged."""
        places: dict[Key, list[int]] = {}
        for place, stream in enumerate(streams):
            places.setdefault(stream.key, []).append(place)
        for file in self._files:
            for raw in file.messages(places):
                whole = _decode(raw)
                for place in places[raw.topic, raw.type]:
                    path = streams[place].path
                    yield place, raw.time_ns, _part(whole, path) if path and whole else whole

    def first(self, stream: Stream, count: int) -> list[Any]:
        """A stream's first messages that are whole."""
        return list(islice((message for _, _, message in self.read([stream]) if message), count))


def _decode(message: Message) -> Any:
    store: Typestore | None = messages.typestore(message.ros1)
    if store and message.type not in store.types:
        store = _custom_store(message.type, message.definition)
    data = message.data
    # A database's cell may be NULL, or of any type.
    if store is None or not isinstance(data, bytes) or not isinstance(message.time_ns, int):
        return None
    try:
        if not message.ros1 and data.startswith(ZSTD):
            data = decompress(data, 'zstd')
        return (store.deserialize_ros1 if message.ros1 else store.deserialize_cdr)(
            data, message.type
        )
    except LimitError:
        raise
    except (SerdeError, AssertionError, LookupError, ValueError, RecursionError, struct.error):
        return None


def _part(whole: Any, path: Sequence[str]) -> Any:
    """A message's field. Drivers often fill in only the outer header."""
    part = reduce(getattr, path, whole)
    outer = getattr(whole, 'header', None)
    if getattr(outer, '__msgtype__', '') == 'std_msgs/msg/Header':
        part.header.frame_id = part.header.frame_id or whole.header.frame_id
        if not messages.stamp_ns(part):
            part.header.stamp = whole.header.stamp
    return part


@lru_cache(maxsize=16)
def _custom_store(kind: str, definition: str) -> Typestore | None:
    """The types in a definition, if it may hold a message of interest and can be parsed."""
    if len(definition) > _MAX_DEFINITION or not _MENTION.search(definition):
        return None
    with suppress(Exception):  # the parser's errors are of many kinds
        types: dict[str, Any] = {}
        for idl in re.split(r'={80}\nIDL: .*\n', definition)[1:]:
            types.update(get_types_from_idl(idl))
        types = types or get_types_from_msg(definition, kind)
        store = get_typestore(Stores.EMPTY)
        # ROS 1 defines no Time, and some recorders leave out the standard types.
        store.register({**messages.typestore().fielddefs, **types})
        return store if kind in store.fielddefs else None
    return None


def _fields(
    store: Typestore, kind: str, path: tuple[str, ...]
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The type and path of each field of interest."""
    for name, (node, inner) in store.fielddefs[kind][1]:
        if node == Nodetype.NAME and isinstance(inner, str):
            if inner in _NESTED:
                yield inner, (*path, name)
            elif inner in store.fielddefs and len(path) + 1 < _MAX_DEPTH:
                yield from _fields(store, inner, (*path, name))
