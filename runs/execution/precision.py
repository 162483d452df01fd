"""`--precision`: how many replications a metric needs for its interval to be narrow enough."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL
from ...network.errors import InputError, suggest
from ..streams import BLOCK


@dataclass(frozen=True)
class Precision:
    """How narrow a metric's confidence interval has to be.

    `place` is "SITE/ITEM", or empty for the network's total, failing which for every row.
    """

    place: str
    metric: str
    margin: float
    is_relative: bool

    @classmethod
    def parse(cls, text: str) -> "Precision":
        """Read it from text such as "cost=1%" or "SITE/ITEM/fill_rate=0.001"."""
        found = re.fullmatch(r"(?:(.+)/)?(\w+) *= *([\d.eE+-]+) *(%?)", str(text).strip())
        try:
            if found and 0 < (margin := float(found[3])) < math.inf:
                return cls(
                    found[1] or "", found[2], margin / (100 if found[4] else 1), bool(found[4])
                )
        except ValueError:
            pass
        raise InputError(
            "precision",
            f"{text!r} is not METRIC=MARGIN, with a margin above 0. Write it like cost=1%, "
            "stockout_risk=0.0001 or SITE/ITEM/fill_rate=0.001.",
        )

    def rows(self, summary: pd.DataFrame) -> pd.DataFrame:
        """The rows of one setting's summary whose intervals have to be narrow."""
        rows = summary[(summary["metric"] == self.metric) & summary["mean"].notna()]
        places = rows["site"] + "/" + rows["item"]
        chosen = rows[places == (self.place or f"{TOTAL}/{TOTAL}")]
        return chosen if self.place or len(chosen) else rows

    def check(self, summary: pd.DataFrame) -> None:
        """Refuse what the summary of a first piece shows not to be measured."""
        if self.metric not in (metrics := list(summary["metric"].unique())):
            problem = f'"{self.metric}" is not measured. {suggest(self.metric, metrics)}'
            raise InputError("precision", problem)
        rows = summary[summary["metric"] == self.metric]
        if self.place and self.place not in (places := list(rows["site"] + "/" + rows["item"])):
            problem = f'"{self.place}" has no {self.metric}. {suggest(self.place, places)}'
            raise InputError("precision", problem)

    def excess(self, summaries: Iterable[pd.DataFrame]) -> float:
        """How many times too wide the widest interval of any setting is."""
        rows = pd.concat(map(self.rows, summaries), ignore_index=True)
        if rows.empty or not rows["ci_high"].fillna(rows["mean"]).any():
            state = "undefined" if rows.empty else "always 0"
            problem = f"{self.metric} is {state} in this scenario. Choose another metric."
            raise InputError("precision", problem)
        return float(self.excesses(rows).max())

    def excesses(self, rows: pd.DataFrame) -> pd.Series:
        """Each interval's wider side, over what is allowed."""
        width = np.maximum(rows["ci_high"] - rows["mean"], rows["mean"] - rows["ci_low"])
        allowed = self.margin * (rows["mean"].abs() if self.is_relative else 1)
        return (width / allowed).where(width != 0, 0).fillna(math.inf)


def next_total(done: int, excess: float, most: int) -> int:
    """How many replications to have after the next round, if intervals are `excess` too wide.

    Widths fall with the root of the count, but a rare event's fall faster: hence the cap.
    """
    wanted = done * min(max(1.1 * min(excess, 10) ** 2, 1.25), 4)
    return min(math.ceil(wanted / BLOCK) * BLOCK, most)
