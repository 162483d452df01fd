"""Replacing several files of a folder together, without renaming the folder itself.

A mount point cannot be renamed, and the working folder must not be. So the files move one by one,
by a list that is saved first, from which a swap that was cut short is undone.
"""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

from .contents import names_in


class Swap:
    """Replaces a folder's files with those in `draft`. `scratch` must be on its file system."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder, self._scratch = folder, scratch
        self.draft, self._earlier = scratch / "new", scratch / "earlier"
        self._list = scratch / "moves.json"

    def complete(self, earlier: Sequence[str], key_file: str) -> None:
        """Put the draft's files in place of the `earlier` ones.

        Nothing reads the folder without `key_file`, which leaves first and arrives last.
        """
        if not self._folder.exists():
            self.draft.rename(self._folder)
            return
        leaving = sorted(earlier, key=lambda name: name != key_file)
        arriving = sorted(names_in(self.draft), key=lambda name: name == key_file)
        self._earlier.mkdir()
        self._list.write_text(json.dumps([leaving, arriving]), encoding="utf-8")
        for source, target in self._moves():
            source.rename(target)

    def close(self) -> None:
        """Undo a swap that did not reach its end, here or in a killed run, and drop the scratch."""
        moves = self._moves()
        if moves and moves[-1][0].exists():
            for source, target in reversed(moves):
                if target.exists() and not source.exists():
                    target.rename(source)
        if self._scratch.exists():
            self._list.unlink(missing_ok=True)
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _moves(self) -> list[tuple[Path, Path]]:
        try:
            leaving, arriving = json.loads(self._list.read_bytes())
        except (FileNotFoundError, ValueError):
            return []  # nothing moves until the list is whole
        return [
            *((self._folder / name, self._earlier / name) for name in leaving),
            *((self.draft / name, self._folder / name) for name in arriving),
        ]
