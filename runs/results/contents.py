"""Whose the files of a folder are: tierflow's results, a system's clutter, or the user's."""

import json
from fnmatch import fnmatchcase
from pathlib import Path

from ..report.reported import PAGE

RECORD = "run.json"
_REPORT = (RECORD, PAGE, f"{PAGE}.part")
_EXPERIMENT = (
    *_REPORT,
    *("summary.csv", "differences.csv", "replications.parquet", "trace.parquet"),
    *("messages.parquet", "events.parquet", "spells.parquet", "stocks.parquet"),
)
RESULT_FILES = {
    "run": tuple(name for name in _EXPERIMENT if name != "differences.csv"),
    "compare": _EXPERIMENT,
    "sweep": _EXPERIMENT,
    "plan": (*_REPORT, "plan.csv"),
    "lots": (*_REPORT, "lots.csv", "summary.csv", "forecast.csv", "curve.csv"),
    "tactical": (*_REPORT, "summary.csv", "differences.csv", "plan.csv", "replications.parquet"),
    "batches": ("batches.csv",),
}
_BATCHES_COLUMNS = {b"variant", b"batch_size", b"delivery_size", b"safety_stock"}

# Besides hidden files, such as .DS_Store, .nfs0001, .~lock.summary.csv# and .ipynb_checkpoints.
_CLUTTER = (
    *("thumbs.db", "ehthumbs*.db", "desktop.ini", "$recycle.bin", "system volume information"),
    *("icon\r", "__macosx", "lost+found", "@eadir", "~$*", "*~", "*:zone.identifier"),
)


def is_clutter(name: str) -> bool:
    """Whether a file is of those that systems, file managers and editors leave unasked."""
    return name.startswith(".") or any(fnmatchcase(name.lower(), kind) for kind in _CLUTTER)


def names_in(folder: Path) -> list[str]:
    """Sorted, and without the clutter. A folder that does not exist holds nothing."""
    paths = folder.iterdir() if folder.is_dir() else ()
    return sorted(path.name for path in paths if not is_clutter(path.name))


def results_in(folder: Path) -> list[str]:
    """The files that an earlier command wrote there.

    A name alone does not tell, since a user's own forecast.csv or summary.csv may lie there too.
    """
    names = [*RESULT_FILES.get(_recorded_command(folder), ())]
    if _is_batches_table(folder / "batches.csv"):
        names.append("batches.csv")
    return [name for name in names if (folder / name).is_file()]


def _recorded_command(folder: Path) -> str:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        return str(record["command"]) if "tierflow" in record["versions"] else ""
    except (OSError, ValueError, KeyError, TypeError):
        return ""


def _is_batches_table(path: Path) -> bool:
    """`batches` writes no record, so its one file is known by its header."""
    try:
        with path.open("rb") as file:
            return set(file.readline(10_000).strip().split(b",")) >= _BATCHES_COLUMNS
    except OSError:
        return False
