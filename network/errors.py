"""The one error that bad input raises, and the one warning that suspect input gives."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_NAMES_LISTED = 20


class InputError(ValueError):
    """Input that cannot be used. The message says where, what, and how to mend it."""

    def __init__(self, where: str, problem: str) -> None:
        super().__init__(where, problem)
        self.where = where
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.where}: {self.problem}" if self.where else self.problem

    def within(self, source: str) -> "InputError":
        """The same error, placed in a file."""
        return InputError(": ".join(part for part in (source, self.where) if part), self.problem)


class MissingExtra(InputError, ImportError):
    """What is asked for needs libraries that are not installed."""


@contextmanager
def needing(extra: str, asked: str) -> Iterator[None]:
    """Say how to install an extra, if the imports in the block fail for want of it."""
    try:
        yield
    except ModuleNotFoundError as error:
        remedy = f'In tierflow\'s folder, run: pip install ".[{extra}]"'
        problem = f'needs the extra `{extra}`, and "{error.name}" is not installed. {remedy}'
        raise MissingExtra(asked, problem) from None


class TierflowWarning(UserWarning):
    """The work goes on, but the user should know this before trusting the numbers."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the known names."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    if nearest := get_close_matches(name.casefold(), folded, n=1, cutoff=0.5):
        return f'Did you mean "{folded[nearest[0]]}"?'
    if not names:
        return "None is defined; add it first."
    listed = ", ".join(f'"{candidate}"' for candidate in names[:_MOST_NAMES_LISTED])
    return f"Choose from {listed}{', …' if len(names) > _MOST_NAMES_LISTED else '.'}"
