"""What `tune` returns: the results of the tuned scenarios, and how they were found."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ....network.files.overrides import overridden
from ....network.files.tables import write_csv
from ....network.files.toml_writer import scenario_toml
from ...report.results import Results
from ...report.selfish import choices_of, outcomes_of
from ...report.tuned import curves_of, settings_of
from ...results.contents import TUNED

_HEADINGS = {
    False: "The best setting that `tierflow tune` found for this scheme.",
    True: "Where `tierflow tune --selfish` found the owners to end up under this scheme.",
}


class Tuning(Results):
    """The results of each scheme at its best setting, on numbers that the search did not see."""

    @cached_property
    def tuning(self) -> pd.DataFrame:
        """For each scheme and each key that was searched, its `start` and its `best` value."""
        return settings_of(self.record)

    @cached_property
    def curves(self) -> pd.DataFrame:
        """For each scheme, the cost and the service of its best setting and of some near it."""
        return curves_of(self._record_if(is_selfish=False))

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """With `selfish`: each owner's cost at the joint optimum and wherever the turns led."""
        return outcomes_of(self._record_if(is_selfish=True))

    @cached_property
    def choices(self) -> pd.DataFrame:
        """With `selfish`: the value of each key in each of those outcomes."""
        return choices_of(self._record_if(is_selfish=True))

    def _record_if(self, is_selfish: bool) -> dict[str, Any]:
        if bool(self.record.get("selfish")) != is_selfish:
            raise AttributeError(f"only `tune` with selfish={is_selfish} gives this table")
        return self.record

    @cached_property
    def scenarios(self) -> dict[str, dict[str, Any]]:
        """Each scheme's tuned scenario, as data that can be run."""
        found = self.record["tuning"]
        return {name: overridden(self.record["scenario"], found[name]["set"]) for name in found}

    def fill(self, folder: Path) -> None:
        super().fill(folder)
        for name in "tuning", *(("outcomes", "choices") if self.record["selfish"] else ("curves",)):
            write_csv(getattr(self, name), folder / f"{name}.csv")
        (folder / TUNED).mkdir()
        for name, data in zip(self.record["tuned_files"], self.scenarios.values(), strict=True):
            text = scenario_toml(data, _HEADINGS[self.record["selfish"]])
            (folder / TUNED / name).write_text(text, encoding="utf-8")


def file_names(schemes: Iterable[str]) -> list[str]:
    """A name for each scheme's scenario that any file system takes, and tells from the others."""
    names: list[str] = []
    for scheme in schemes:
        name = re.sub(r"[^\w-]+", "-", scheme).strip("-")[:100] or "scheme"
        while name.lower() in map(str.lower, names):
            name += "_"
        names.append(name)
    return [f"{name}.toml" for name in names]
