"""What `run`, `compare` and `sweep` return: the tables of an experiment, with their report."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..results.folders import whole_folder
from ..results.tables import ResultTables
from .reported import Reported, add_report

if TYPE_CHECKING:
    from .document import Report


class Results(ResultTables, Reported):
    """The results of an experiment. Each table is a pandas frame, like the file of its name.

    `record` is what `run.json` holds: the command, its options, the scenario and the versions.
    """

    def write(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write the folder that `--out` would have written."""
        with whole_folder(Path(folder), overwrite) as draft:
            self.fill(draft)
        add_report(self, Path(folder))

    def _build_report(self) -> "Report":
        from .of_experiment import experiment_report

        return experiment_report(self)
