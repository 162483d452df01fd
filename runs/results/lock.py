"""A work folder that one process holds at a time."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from ...network.errors import InputError, TierflowWarning
from .contents import names_in

LOCK = ".lock"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)


@contextmanager
def locked(work: Path, out: Path) -> Iterator[None]:
    """Make `work`, lock it, and afterwards remove it if nothing is left in it.

    The lock is the operating system's, so it ends with its process, even one that is killed.
    """
    from filelock import FileLock, Timeout

    new_parents = list(takewhile(lambda parent: not parent.exists(), work.parents))
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / LOCK, fallback_to_soft=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        problem = "is in use by another run. Wait for it to end, or give --out another folder."
        raise InputError(str(out), problem) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        note = f"{out} is on a file system without locks. Start no second run to it meanwhile."
        warnings.warn(note, TierflowWarning, stacklevel=2)
    try:
        yield
    finally:
        # The lock's file goes while it is held, lest it be another run's by then. Windows
        # refuses that, and there the release removes it.
        for leftover in [work / LOCK] if names_in(work) else list(work.glob("*")):
            with suppress(OSError):
                leftover.unlink()
        lock.release()
        with suppress(OSError):
            for empty in work, *new_parents:
                empty.rmdir()
