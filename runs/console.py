"""Consoles that are not UTF-8: what they cannot show is spelt in ASCII, and never fails a run."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_RESPELL = "tierflow.respell"
_SIGNS = {"±": "+/-", "→": "->", "≤": "<=", "≥": ">=", "²": "^2", "·": "*"}


def respell_output() -> dict[io.TextIOWrapper, str | None]:
    """Make stdout and stderr take any text, and return how each dealt with errors before."""
    streams = (sys.stdout, sys.stderr)
    before = {stream: stream.errors for stream in streams if isinstance(stream, io.TextIOWrapper)}
    for stream in before:
        stream.reconfigure(errors=_RESPELL)
    return before


@contextmanager
def respelt_output() -> Iterator[None]:
    """`respell_output` for one block, since a user's program may call the command line."""
    before = respell_output()
    try:
        yield
    finally:
        for stream, errors in before.items():
            with suppress(OSError, ValueError):  # it flushes, and the reader may be gone
                stream.reconfigure(errors=errors)


def as_shown(text: str) -> str:
    """The text as stdout will show it, for a table to measure."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _RESPELL).decode(encoding)


def as_typed(text: str) -> str:
    """Take as UTF-8 the bytes of an argument or a file's name that the locale could not read."""
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    except UnicodeEncodeError:
        return text.encode("utf-8", "replace").decode("utf-8")


def _respell(error: UnicodeError) -> tuple[str, int]:
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    signs = as_typed(error.object[error.start : error.end])
    return "".join(_SIGNS.get(sign) or anyascii(sign) for sign in signs), error.end


codecs.register_error(_RESPELL, _respell)
