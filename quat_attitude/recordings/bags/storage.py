"""One file of a bag: through its index where that works, and by salvage where it does not."""

from __future__ import annotations

import shutil
import weakref
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from rosbags import rosbag1, rosbag2

from quat_attitude.recordings.bags import salvage
from quat_attitude.recordings.bags.compression import decompress_stream
from quat_attitude.recordings.bags.formats import DamageError, Format, Message, format_of
from quat_attitude.recordings.bags.salvage_sqlite import is_unfinished

_READ_SIZE = 2**16  # bytes


class BagFile:
    """The topics and messages of one MCAP, SQLite or ROS 1 file."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self._name, self._warn = path.name, warn
        self._path = self._unpack(path) if format_of(path) is Format.ZSTD else path
        self._format = format_of(self._path)
        self._indexed = False
        self.counts: Counter[tuple[str, str]] = Counter()  # messages by topic and type
        if not (self._format is Format.SQLITE and is_unfinished(self._path)):
            # On a damaged file rosbags lets through the errors of every library below it.
            with suppress(Exception), self._reader() as reader:
                for connection in reader.connections:
                    self.counts[connection.topic, connection.msgtype] += connection.msgcount
                self._indexed = self.counts.total() > 0
        if not self._indexed:
            self.counts = Counter((message.topic, message.type) for message in self._scan())

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        """The messages of these topics and types, in the order of recording."""
        due = sum(self.counts[key] for key in wanted)
        given: Counter[tuple[str, str]] = Counter()
        if due and self._indexed:
            with suppress(Exception), self._reader() as reader:
                connections = [c for c in reader.connections if (c.topic, c.msgtype) in wanted]
                ros1 = self._format is Format.ROS1
                for connection, time_ns, data in reader.messages(connections):
                    given[connection.topic, connection.msgtype] += 1
                    yield Message(connection.topic, connection.msgtype, ros1, time_ns, data)
        if given.total() < due:
            for message in self._scan():
                if (key := (message.topic, message.type)) in wanted:
                    given[key] -= 1
                    if given[key] < 0:
                        yield message

    def _reader(self) -> rosbag1.Reader | rosbag2.Reader:
        return (rosbag1.Reader if self._format is Format.ROS1 else rosbag2.Reader)(self._path)

    def _scan(self) -> Iterator[Message]:
        with suppress(DamageError):
            if self._format is not None:
                yield from salvage.scan(self._path, self._format)
                return
        self._warn(f'{self._name} is cut off or damaged; the messages that are whole are read')

    def _unpack(self, path: Path) -> Path:
        """Decompress a whole file into a temporary one, which lasts as long as this object."""
        folder = mkdtemp(prefix='quat_attitude_')
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        unpacked = Path(folder, path.stem)
        with path.open('rb') as source, unpacked.open('wb') as target:
            target.writelines(
                decompress_stream(iter(partial(source.read, _READ_SIZE), b''), 'zstd')
            )
        return unpacked
