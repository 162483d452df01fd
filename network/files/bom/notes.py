"""What an import tells its user: what it read, what it assumed and what it is unsure of."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..tables.cells import quoted

_MOST_LISTED = 5


@dataclass(frozen=True)
class Notes:
    """Sentences that gather while a BOM is read."""

    read: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """All of them, under headings."""
        parts = {"Read:": self.read, "Assumed:": self.assumed, "Please check:": self.questions}
        return [
            line
            for heading, sentences in parts.items()
            if sentences
            for line in (heading, *(f"- {sentence}" for sentence in sentences))
        ]


def first_few(entries: Iterable[str], separator: str = ", ") -> str:
    """The first entries, and how many more there are."""
    every = list(entries)
    more = len(every) - _MOST_LISTED
    return separator.join(every[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def named(names: Iterable[str]) -> str:
    """The first few names, each in quotes."""
    return first_few(map(quoted, names))


def counted(count: int, noun: str) -> str:
    """A count with its noun, which is plural unless there is one."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
