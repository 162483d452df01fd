"""Result folders: one run writes to each at a time, and its files appear together or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ...network.errors import InputError
from .contents import PAGE, RECORD, RESULT_FILES, names_in, results_in
from .lock import LOCK, locked
from .swap import Swap

UNFINISHED = "tierflow-unfinished"
EXPERIMENT = "experiment.json"
_SCRATCH = ".swap"


@contextmanager
def holding(out: Path) -> Iterator[tuple[Path, Swap]]:
    """Keep other runs from `out`. Yields a folder for work under way, and the swap that ends it.

    For a new folder the work lies in `DIR.partial`, so that `DIR` appears only when whole. A folder
    that exists may be a mount point or someone's working folder. It is never renamed, and its work
    lies inside it.
    """
    path = Path(os.path.realpath(out))
    inside, beside = path / UNFINISHED, path.parent / f"{path.name}.partial"
    places = [inside] if path.is_dir() else [beside]
    is_begun = any(os.path.lexists(beside / name) for name in (LOCK, EXPERIMENT))
    if path.is_dir() and is_begun and os.access(beside, os.W_OK):
        places.append(beside)  # a run began there before the folder was made
    check_no_file_among([*out.parents, *places])
    with ExitStack() as locks:
        for place in places:
            locks.enter_context(locked(place, out))
            Swap(path, place / _SCRATCH).close()  # that of a killed run
        yield places[-1], Swap(path, places[0] / _SCRATCH)


def check_no_file_among(folders: Iterable[Path]) -> None:
    """Refuse a path that should be a folder and is a file."""
    if file := next((path for path in folders if path.is_file()), None):
        raise InputError(str(file), "is a file, not a folder. Give --out another name.")


class ResultFolder:
    """The folder that `--out` names, which a `with` block holds against other runs."""

    def __init__(
        self, out: str | Path, command: str, overwrite: bool, resume: bool = False
    ) -> None:
        self.out, self.overwrite, self.resume = Path(out), overwrite, resume
        self.path, self._command = Path(os.path.realpath(out)), command

    def __enter__(self) -> "ResultFolder":
        """Refuses, before any work is done, a folder that results may not be written to."""
        with ExitStack() as locks:
            try:
                check_no_file_among([self.out])
                self.work, self._swap = locks.enter_context(holding(self.out))
            except OSError as error:
                if not (self.resume and results_in(self.path)):  # those need only be read
                    problem = f"cannot be written to ({error.strerror}). Give --out another folder."
                    raise InputError(str(self.out), problem) from None
                self.work = self.path / UNFINISHED
            self._check(RESULT_FILES.get(self._command, ()), self.overwrite or self.resume)
            self._locks = locks.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._locks.close()

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """Yield a folder to write in, whose files become the results once the block succeeds."""
        with closing(self._swap):
            self._swap.draft.mkdir(parents=True)
            yield self._swap.draft
            names = names_in(self._swap.draft)
            self._check([*names, PAGE] if RECORD in names else names, self.overwrite)
            self._swap.complete(results_in(self.path), RECORD)

    def _check(self, written: Iterable[str], may_replace: bool) -> None:
        earlier = results_in(self.path)
        # The working folder holds the user's own files as a matter of course. In any other they
        # suggest a slip in the name.
        others = [] if self._is_working_folder() else names_in(self.path)
        for name in (*others, *written):
            if name not in (*earlier, UNFINISHED) and os.path.lexists(self.path / name):
                raise InputError(
                    str(self.out),
                    f'holds "{name}", which is no part of earlier results. '
                    "Move it away, or give --out a new folder.",
                )
        if earlier and not may_replace:
            problem = "holds earlier results. Give --out a new folder, or add --overwrite."
            raise InputError(str(self.out), problem)

    def _is_working_folder(self) -> bool:
        return self.path.exists() and self.path.samefile(os.curdir)


@contextmanager
def result_folder(
    out: str | Path | None, command: str, overwrite: bool, resume: bool = False, source: str = ""
) -> Iterator[ResultFolder | None]:
    """Hold `out` for the whole of a command's work on the file `source`, if there is an `out`."""
    if out is None:
        yield None
        return
    path, read = Path(os.path.realpath(out)), Path(os.path.realpath(source))
    if any(read.is_relative_to(path / name) for name in results_in(path) if name != RECORD):
        problem = f"holds {source}, which new results would replace. Give --out a new folder."
        raise InputError(str(out), problem)
    with ResultFolder(out, command, overwrite, resume) as folder:
        yield folder


@contextmanager
def whole_folder(out: Path, overwrite: bool = False) -> Iterator[Path]:
    """Yield a draft for results that are already computed, as `ResultFolder.draft` does."""
    with ResultFolder(out, "", overwrite) as folder, folder.draft() as draft:
        yield draft
