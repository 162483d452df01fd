"""The results of an experiment as they come in, piece by piece, until there are enough."""

import math
import warnings
from collections.abc import Sequence

import pandas as pd

from ...network.errors import TierflowWarning
from ..recording.ratios import columns_for
from ..results.intervals import summarise
from .chance import Chance, are_alike, first_replication_of
from .checkpoint import Checkpoint
from .executor import Executor
from .precision import Precision, next_total
from .request import Progress
from .settings import Setting
from .splitting import Piece
from .tables import Tables, labelled, with_dates


class Collector:
    """Gets each setting's replications, from the checkpoint or the executor, and joins them."""

    def __init__(
        self,
        settings: Sequence[Setting],
        executor: Executor,
        checkpoint: Checkpoint | None,
        progress: Progress | None,
    ) -> None:
        self._settings, self._executor, self._checkpoint = settings, executor, checkpoint
        self._progress, self._done, self._most_done, self._due = progress, 0, 0, 0
        self._pieces: list[dict[int, Tables]] = [{} for _ in settings]
        self._unchecked: Precision | None = None
        self.one_path: list[int] = []
        """The numbers of the settings in which nothing is random. Each keeps one replication."""

    def gather_all(self) -> None:
        """Get the replications that each setting's scenario asks for."""
        self._gather([(s, range(s.scenario.run.replications)) for s in self._settings])

    def gather_until(self, precision: Precision, first: int, most: int) -> tuple[int, bool]:
        """Add replications until the intervals are narrow enough, or there are `most`.

        Returns the replications of each setting, and whether they were enough.

        The rounds depend on the results alone, so they are the same on any workers or if resumed.
        """
        self._unchecked, done, total = precision, 0, first
        settings = self._settings
        while True:
            self._gather([(setting, range(done, total)) for setting in settings])
            if not (settings := [s for s in settings if s.number not in self.one_path]):
                precision.excess(self._summary(s, precision.metric) for s in self._settings)
                return 1, True
            excess = precision.excess(self._summary(s, precision.metric) for s in settings)
            if excess <= 1:
                return total, True
            if total >= most:
                warnings.warn(_shortfall(precision, total, excess), TierflowWarning, stacklevel=2)
                return total, False
            done, total = total, next_total(total, excess, most)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The experiment's tables, by setting and replication. It can be called only once."""
        is_dated = all(setting.scenario.run.start for setting in self._settings)
        pairs = [
            (s.labels, with_dates(piece, s.scenario.run.start) if is_dated else piece)
            for s in self._settings
            for piece in self._in_order(s)
        ]
        labels = [each for each, _ in pairs]
        tables = {
            name: labelled(labels, [piece[name] for _, piece in pairs]) for name in pairs[0][1]
        }
        return tables | {"spells": _spells(self._settings)}

    def _gather(self, wanted: Sequence[Piece]) -> None:
        wanted = [(s, span[:1] if s.chance is Chance.NONE else span) for s, span in wanted]
        self._due += sum(len(span) * setting.scenario.run.periods for setting, span in wanted)
        missing = [gap for piece in wanted for gap in self._not_saved(*piece)]
        for (setting, span), tables in self._executor.do(missing, self._advance):
            if self._unchecked and setting.number == 0:
                self._unchecked.check(
                    summarise(labelled([{"scheme": ""}], [dict(tables["replications"])]))
                )
                self._unchecked = None
            if self._checkpoint:
                self._checkpoint.save(setting.number, span, tables)
            self._keep(setting, span, tables)
        for setting, span in wanted:
            if not span.start and self._is_one_path(setting):
                self.one_path.append(setting.number)
                for piece in self._in_order(setting):
                    piece |= {name: first_replication_of(table) for name, table in piece.items()}

    def _is_one_path(self, setting: Setting) -> bool:
        if setting.chance is Chance.UNKNOWN:
            return are_alike([piece["replications"] for piece in self._in_order(setting)])
        return setting.chance is Chance.NONE

    def _not_saved(self, setting: Setting, wanted: range) -> list[Piece]:
        gaps, start = [], wanted.start
        for span, tables in (
            self._checkpoint.saved(setting.number, wanted) if self._checkpoint else ()
        ):
            gaps.append(range(start, span.start))
            start = span.stop
            self._keep(setting, span, tables)
            self._advance(len(span) * setting.scenario.run.periods)
        return [(setting, gap) for gap in (*gaps, range(start, wanted.stop)) if gap]

    def _keep(self, setting: Setting, span: range, tables: Tables) -> None:
        self._pieces[setting.number][span.start] = tables

    def _in_order(self, setting: Setting) -> list[Tables]:
        pieces = self._pieces[setting.number]
        return [pieces[start] for start in sorted(pieces)]

    def _summary(self, setting: Setting, metric: str) -> pd.DataFrame:
        names = {"replication", "site", "item", *columns_for(metric)}
        parts = [
            {name: column for name, column in piece["replications"].items() if name in names}
            for piece in self._in_order(setting)
        ]
        return summarise(labelled([setting.labels] * len(parts), parts), _spells([setting]))

    def _advance(self, days: int) -> None:
        self._done += days
        self._most_done = max(self._most_done, self._done)  # a job may start some columns again
        if self._progress:
            self._progress(self._most_done, self._due)


def _spells(settings: Sequence[Setting]) -> pd.DataFrame:
    return labelled([s.labels for s in settings], [dict(s.spells) for s in settings])


def _shortfall(precision: Precision, total: int, excess: float) -> str:
    stopped = f"stopped at {total:,} replications, before {precision.metric} was precise enough"
    if math.isinf(excess):
        return f"{stopped}: somewhere it was never seen. Give a margin without %, or name a stock."
    return f"{stopped}: an interval is {excess:,.2f} times too wide. Raise --max-replications."
