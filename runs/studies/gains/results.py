"""What `gains` returns: a comparison of the two schemes, and the division of the gain."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from ....network.files.tables import write_csv
from ...report.of_gains import tables_of
from ...report.results import Results


class Gains(Results):
    """The results of the baseline and of the scheme, with what each owner adds and should get.

    `owners` has each owner's costs, `gain`, `shapley` value, and the `payment` that it receives.
    `shapley` has their intervals, `payments` who pays whom, `coalitions` what each group would
    gain alone, and `rollout` the order in which to connect the links.
    """

    @cached_property
    def _of_gains(self) -> dict[str, pd.DataFrame]:
        return tables_of(self.record)

    @property
    def owners(self) -> pd.DataFrame:
        """Each owner's `baseline_cost`, `cost`, `gain`, `shapley` value and side `payment`."""
        return self._of_gains["owners"]

    @property
    def shapley(self) -> pd.DataFrame:
        """The values and payments with their intervals, and what staying out would bring."""
        return self._of_gains["shapley"]

    @property
    def payments(self) -> pd.DataFrame:
        """Transfers that make up the side payments: `payer`, `payee` and `amount`."""
        return self._of_gains["payments"]

    @property
    def coalitions(self) -> pd.DataFrame:
        """What each group of owners would gain by sharing among themselves alone."""
        return self._of_gains["coalitions"]

    @property
    def rollout(self) -> pd.DataFrame:
        """The links in the order in which to connect them, with what each step gains."""
        return self._of_gains["rollout"]

    def fill(self, folder: Path) -> None:
        super().fill(folder)
        for name, table in self._of_gains.items():
            write_csv(table, folder / f"{name}.csv")

    def __repr__(self) -> str:
        return self.owners.to_string(index=False)
