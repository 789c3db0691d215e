"""Warnings that keep the log short however often their cause recurs."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

# A cause is logged at once, then after this pause (s), which doubles up to the limit.
_FIRST_PAUSE, _LONGEST_PAUSE = 10.0, 600.0

# The causes that `Inlet.counts` gives.
INLET_NOTICES = {
    'shed': (
        'Input samples were lost: the node is overloaded and sheds the oldest, or the network '
        'drops them. Lower the input rate, or free some CPU.'
    ),
    'unreadable': 'Dropped a message whose bytes are cut short or malformed. Check its publisher.',
}


@dataclass
class _History:
    count: int = 0  # when last logged
    next_time: float = 0.0
    pause: float = _FIRST_PAUSE


class Notices:
    """Logs each cause when its count has grown, ever more rarely."""

    def __init__(self, logger: Any) -> None:
        self._logger = logger
        self._history: dict[str, _History] = {}

    def warn(self, cause: str, text: str, count: int) -> None:
        """Report that `cause` has now happened `count` times."""
        history = self._history.get(cause) or self._history.setdefault(cause, _History())
        now = time.monotonic()
        if count != history.count and now >= history.next_time:
            self._logger.warning(text if count == 1 else f'{text} ({count} so far)')
            history.count, history.next_time = count, now + history.pause
            history.pause = min(2.0 * history.pause, _LONGEST_PAUSE)
