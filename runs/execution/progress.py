"""How a local worker tells of its progress within a job."""

import time
from contextlib import suppress
from typing import Any, ClassVar

TICK_SECONDS = 0.25


class ProgressSender:
    """Gathers replication-days, and sends them a few times a second if anyone listens."""

    pipe: ClassVar[Any] = None

    def __init__(self) -> None:
        self._days, self._due = 0, time.monotonic() + TICK_SECONDS

    def __call__(self, days: int) -> None:
        self._days += days
        if time.monotonic() > self._due:
            self.flush()

    def flush(self) -> None:
        """Send the replication-days gathered so far."""
        if self.pipe:
            with suppress(OSError):  # the parent is gone, and this process is about to follow
                self.pipe.send(self._days)
        self._days, self._due = 0, time.monotonic() + TICK_SECONDS
