"""The finished pieces of an experiment, kept in its work folder until it is whole."""

import json
import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from ...agents.measuring.table import frame_of
from ...network.errors import InputError
from ..results.contents import RECORD, names_in, results_in
from ..results.folders import EXPERIMENT, ResultFolder
from ..results.record import read_record
from .identity import TRAINED
from .tables import Tables, columns_of

_PIECE = re.compile(r"(\d+)_(\d+)-(\d+)\.batch")  # as earlier releases name them too
_DRAFT = ".draft"


class Checkpoint:
    """Saves results as they come in, so that `--resume` can finish an interrupted run.

    Each piece (some replications of one setting) is a zip of Arrow tables: its checksums show
    damage, and reading it runs no code.
    """

    def __init__(self, out: ResultFolder) -> None:
        """Refuses at once what is in the way, and changes nothing."""
        self._out, self.folder = out, out.work
        self._saved: dict[int, list[range]] = defaultdict(list)
        self._stamp = b""  # on each piece, lest one of another experiment be taken
        for name in names_in(self.folder):
            if found := _PIECE.fullmatch(name):
                self._saved[int(found[1])].append(range(int(found[2]), int(found[3])))
            elif name != EXPERIMENT:
                problem = f'holds "{name}", which tierflow did not write. Give --out a new folder.'
                raise InputError(str(self.folder), problem)
        if self._saved and not (out.resume or out.overwrite):
            problem = "holds an unfinished run. Add --resume to finish it, or --overwrite."
            raise InputError(str(self.folder), problem)

    def is_finished(self, identity: dict[str, str]) -> bool:
        """Whether `--resume` finds this very experiment already whole."""
        if not (self._out.resume and (earlier := results_in(self._out.path))):
            return False
        stored = read_record(self._out.path).get("identity", {}) if RECORD in earlier else {}
        if stored != identity and not self._out.overwrite:
            raise _different(self._out.out, stored, identity)
        if stored == identity and self._identity() == identity:
            self.remove()
        return bool(stored == identity)

    def open(self, identity: dict[str, str]) -> None:
        """Get ready to save: keep this experiment's pieces if resuming, or else start empty."""
        self._stamp = json.dumps(identity).encode()
        if self._out.resume and ((stored := self._identity()) or self._saved):
            if stored != identity:
                raise _different(self.folder, stored, identity)
            return
        self.remove()
        self.folder.mkdir(exist_ok=True)
        (self.folder / EXPERIMENT).write_bytes(self._stamp)

    @property
    def count(self) -> int:
        """How many pieces are saved."""
        return sum(map(len, self._saved.values()))

    def save(self, setting: int, span: range, tables: Tables) -> None:
        """Write one piece, through a draft, so that a kill leaves none half written."""
        draft = self.folder / f"{_DRAFT}{os.getpid()}"
        try:
            with zipfile.ZipFile(draft, "w") as archive:
                archive.comment = self._stamp
                for name, columns in tables.items():
                    table = pa.Table.from_pandas(
                        frame_of(columns), preserve_index=False, nthreads=1
                    )
                    with (
                        archive.open(name, "w", force_zip64=True) as member,
                        pa.ipc.new_stream(member, table.schema) as writer,
                    ):
                        writer.write_table(table)
            draft.replace(self._path(setting, span))
        finally:
            draft.unlink(missing_ok=True)
        self._saved[setting].append(span)

    def saved(self, setting: int, wanted: range) -> Iterator[tuple[range, Tables]]:
        """A setting's sound pieces within `wanted`, in order. A damaged one is run again."""
        start = wanted.start
        for span in sorted(self._saved.get(setting, ()), key=lambda span: span.start):
            if start <= span.start < span.stop <= wanted.stop and (
                found := self._read(setting, span)
            ):
                start = span.stop
                yield span, found

    def remove(self) -> None:
        """Delete the saved pieces, and the file that says whose they are."""
        self._saved.clear()
        # The experiment's file goes last, so that whatever a kill leaves can still be told apart.
        for name in filter(_PIECE.fullmatch, names_in(self.folder)):
            (self.folder / name).unlink()
        (self.folder / EXPERIMENT).unlink(missing_ok=True)

    def _read(self, setting: int, span: range) -> Tables:
        try:
            with zipfile.ZipFile(self._path(setting, span)) as archive:
                return {
                    name: columns_of(
                        pa.ipc.open_stream(archive.read(name)).read_pandas(split_blocks=True)
                    )
                    for name in archive.namelist()
                    if archive.comment == self._stamp
                }
        except (zipfile.BadZipFile, OSError, EOFError, ValueError, NotImplementedError):
            return {}

    def _path(self, setting: int, span: range) -> Path:
        return self.folder / f"{setting}_{span.start}-{span.stop}.batch"

    def _identity(self) -> dict[str, str]:
        try:
            return dict(json.loads((self.folder / EXPERIMENT).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return {}


def _different(folder: Path, stored: dict[str, str], identity: dict[str, str]) -> InputError:
    parts = [name for name, digest in identity.items() if stored and stored.get(name) != digest]
    if "versions" in parts:
        return InputError(
            str(folder),
            "holds a run by other versions of tierflow, Python or their libraries, whose numbers "
            "may differ. Resume it with those, give --out a new folder, or use --overwrite in "
            "place of --resume.",
        )
    if TRAINED in stored and TRAINED in identity:
        return InputError(
            str(folder),
            "holds a run of a trained function, which may have changed since. Give --out a new "
            "folder, or use --overwrite in place of --resume.",
        )
    detail = f" (it differs in: {', '.join(parts)})" if parts else ""
    return InputError(
        str(folder),
        f"holds a different experiment{detail}. Repeat "
        "the first command, give --out a new folder, or use --overwrite in place of --resume.",
    )
