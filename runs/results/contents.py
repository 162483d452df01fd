"""Tells apart a folder's files: tierflow's results, a system's clutter, and the user's own."""

import json
import re
from fnmatch import translate
from pathlib import Path
from typing import Any

RECORD = "run.json"
PAGE = "report.html"
TUNED = "tuned"
_REPORT = (RECORD, PAGE, f"{PAGE}.part")
_EXPERIMENT = (
    *_REPORT,
    *("summary.csv", "differences.csv", "replications.parquet", "trace.parquet"),
    *("messages.parquet", "events.parquet", "spells.parquet", "stocks.parquet"),
    "owner_costs.csv",
)
RESULT_FILES = {
    "run": tuple(name for name in _EXPERIMENT if name != "differences.csv"),
    "compare": _EXPERIMENT,
    "sweep": _EXPERIMENT,
    "tune": (*_EXPERIMENT, "tuning.csv", "curves.csv", "outcomes.csv", "choices.csv", TUNED),
    "gains": (
        *_EXPERIMENT,
        *("owners.csv", "shapley.csv", "payments.csv", "coalitions.csv", "rollout.csv"),
    ),
    "place": (*_REPORT, "placement.csv", "placed.toml", "achieved.csv"),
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
_IS_CLUTTER = re.compile("|".join(map(translate, (".*", *_CLUTTER))))


def is_clutter(name: str) -> bool:
    """Whether a file is of those that systems, file managers and editors leave unasked."""
    return bool(_IS_CLUTTER.match(name.lower()))


def names_in(folder: Path) -> list[str]:
    """The sorted names in a folder, without clutter. One that does not exist holds none."""
    paths = folder.iterdir() if folder.is_dir() else ()
    return sorted(path.name for path in paths if not is_clutter(path.name))


def results_in(folder: Path) -> list[str]:
    """The files that an earlier command wrote there.

    A name alone does not tell, since a user's own forecast.csv or summary.csv may lie there too.
    """
    record = _record_in(folder)
    names = [*RESULT_FILES.get(str(record.get("command")), ())]
    if _is_batches_table(folder / "batches.csv"):
        names.append("batches.csv")
    found = [name for name in names if (folder / name).is_file()]
    if TUNED in names and (folder / TUNED).is_dir():  # unless the user keeps a file in it too
        found += [TUNED] * set(names_in(folder / TUNED)).issubset(record.get("tuned_files", ()))
    return found


def _record_in(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        return dict(record) if "tierflow" in record["versions"] else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _is_batches_table(path: Path) -> bool:
    """`batches` writes no record, so its one file is known by its header."""
    try:
        with path.open("rb") as file:
            return set(file.readline(10_000).strip().split(b",")) >= _BATCHES_COLUMNS
    except OSError:
        return False
