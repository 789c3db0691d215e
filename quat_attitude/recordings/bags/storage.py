"""One file of a bag: through its index where it has one, and else from front to back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rosbags import rosbag1, rosbag2
from rosbags.rosbag1 import reader as ros1_reader
from rosbags.rosbag2 import storage_mcap

from quat_attitude.extras import MissingExtraError
from quat_attitude.recordings.bags import salvage
from quat_attitude.recordings.bags.formats import CutError, Format, Message, format_of
from quat_attitude.recordings.bags.salvage_sqlite import is_unfinished
from quat_attitude.recordings.compression import DamageError, LimitError, decompress
from quat_attitude.recordings.foreign import refuse_foreign

Key = tuple[str, str]  # topic, type

_REPAIRS = {
    Format.MCAP: 'mcap recover',
    Format.SQLITE: 'sqlite3 .recover',
    Format.ROS1: 'rosbag reindex',
    None: 'mcap recover or sqlite3 .recover',
}


class BagFile:
    """The topics and messages of one MCAP, SQLite or ROS 1 file.

    A cut end gives a warning. Damage before the end raises DamageError.
    """

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self._path, self._warn = path, warn
        self._format = format_of(path)
        if self._format is None:
            refuse_foreign(path)
        self._indexed = False
        self.counts: Counter[Key] = Counter()  # of messages
        self.definitions: dict[str, str] = {}  # by type
        if not (self._format is Format.SQLITE and is_unfinished(path)):
            # rosbags lets through the errors of every library below it. The scan finds the cause.
            with suppress(Exception), self._reader() as reader:
                for connection in reader.connections:
                    self.counts[connection.topic, connection.msgtype] += connection.msgcount
                    self.definitions[connection.msgtype] = connection.msgdef.data
                # An MCAP file may have counts, and yet no index that leads to its messages.
                has_index = self._format is not Format.MCAP or any(
                    chunk.channel_count for chunk in reader.storage.chunks
                )
                self._indexed = has_index and 0 < self.counts.total() == reader.message_count
        if not self._indexed:
            self.counts.clear()
            for message in self._scan():
                self.counts[message.topic, message.type] += 1
                self.definitions[message.type] = message.definition

    def messages(self, wanted: Collection[Key]) -> Iterator[Message]:
        """The messages of these topics and types, in the order of recording."""
        due = sum(self.counts[key] for key in wanted)
        if due and self._indexed:
            with self._refusing_damage(), self._reader() as reader:
                connections = [c for c in reader.connections if (c.topic, c.msgtype) in wanted]
                ros1 = self._format is Format.ROS1
                for c, time_ns, data in reader.messages(connections):
                    due -= 1
                    yield Message(c.topic, c.msgtype, ros1, c.msgdef.data, time_ns, data)
                if due:
                    raise ValueError('the index counts other messages than there are')
        elif due:
            yield from (one for one in self._scan() if (one.topic, one.type) in wanted)

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        kind = rosbag1.Reader if self._format is Format.ROS1 else rosbag2.Reader
        with _limited_chunks(), kind(self._path) as reader:
            yield reader

    def _scan(self) -> Iterator[Message]:
        with self._refusing_damage():
            try:
                yield from salvage.scan(self._path, self._format)
            except CutError:
                self._warn(f'{self._path.name} is cut off; the messages that are whole are read')

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (LimitError, MissingExtraError, OSError):
            raise
        except Exception as error:
            raise DamageError(
                f'{self._path.name} is damaged; make a sound copy with {_REPAIRS[self._format]}'
            ) from error


@contextmanager
def _limited_chunks() -> Iterator[None]:
    """rosbags expands a chunk to any size, so its decompressors give way to ours meanwhile."""
    tables: list[dict[str, Any]] = [storage_mcap.DECOMPRESSORS, ros1_reader.decompressors]
    originals = [dict(table) for table in tables]
    for table in tables:
        for method in table.keys() & {'bz2', 'lz4', 'zstd'}:
            table[method] = lambda data, _=0, method=method: decompress(data, method)
    try:
        yield
    finally:
        for table, original in zip(tables, originals, strict=True):
            table.update(original)
