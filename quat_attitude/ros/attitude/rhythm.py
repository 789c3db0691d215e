"""When a topic can have no reading due. To ask DDS in vain costs as much as to take a message."""

from collections import deque

_MEMORY = 32  # intervals
_SHARE = 0.8  # of the shortest of those
_LONGEST_NS = 20_000_000  # so a reading that breaks the rhythm is held up by no more


class Rhythm:
    """Follows a topic's stamps."""

    def __init__(self) -> None:
        self._last_ns = self._quiet_ns = 0
        self._intervals = deque([0] * _MEMORY, _MEMORY)  # ns

    def note(self, stamp_ns: int) -> None:
        """Take the stamp of a message."""
        self._intervals.append(stamp_ns - self._last_ns)
        self._last_ns = stamp_ns
        self._quiet_ns = min(round(_SHARE * min(self._intervals)), _LONGEST_NS)

    def is_quiet(self, stamp_ns: int) -> bool:
        """Return whether the next message's stamp must be later than this one."""
        return 0 <= stamp_ns - self._last_ns < self._quiet_ns
