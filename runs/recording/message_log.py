"""What was said in the traced replications."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from ...agents.measuring.table import Columns, typed_columns
from ...protocols.channel import Channel
from ...protocols.messages import Message

MOST_MESSAGES = 50_000
"""A replication's log ends with the day on which it reaches this many."""

_COLUMNS = {
    "replication": "int64",
    "day": "int64",
    "sender": "str",
    "receiver": "str",
    "kind": "str",
    "content": "str",
}
_as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


class MessageLog:
    """Keeps every message that the channels carry in the traced replications."""

    def __init__(self, channels: Iterable[Channel], traced: Mapping[int, int]) -> None:
        """`traced` has the column of each traced replication, by its number."""
        self._logs: dict[int, tuple[int, list[Any]]] = {n: (c, []) for n, c in traced.items()}
        for channel in channels if traced else ():
            channel.log = self.note

    def note(self, day: int, channel: Channel, message: Message, upstream: bool) -> None:
        """Log a message in each traced replication in which it is really sent."""
        ends = channel.ends(upstream)
        fields, only, items = (day, *ends, message.kind), message.only, channel.items
        for number, (column, log) in self._logs.items():
            is_full = len(log) >= MOST_MESSAGES and day > log[-1][1]
            if not is_full and (only is None or only[column]):
                log.append((number, *fields, _as_json(message.content(items, column))))

    def columns(self) -> Columns:
        """The log, replication by replication."""
        return typed_columns([row for _, log in self._logs.values() for row in log], _COLUMNS)
