"""Simulating many settings at once, for only the two totals that a search judges them by."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ....agents.measuring.table import TOTAL
from ....agents.rules.building import built
from ....agents.rules.policies import POLICIES
from ....network.errors import InputError, TierflowWarning
from ....network.fields import Floats
from ....network.graph.network import Network
from ...execution.checkpoint import Checkpoint
from ...execution.executor import Executor
from ...execution.families import is_column_key
from ...execution.settings import Setting
from ...execution.simulator import Case
from ...execution.tables import Tables
from ...scenarios import load

_FIRST_PIECE = 1_000_000  # in the checkpoint, after those of the tuned scenarios


class Totals(NamedTuple):
    """The whole network's figures under one setting, each by replication."""

    cost: Floats  # or the stock, where nothing has a cost
    late: Floats  # of the end demand
    demand: Floats

    @property
    def late_share(self) -> float:
        """The share of all end demand that was not served on time."""
        return float(self.late.sum() / (self.demand.sum() or 1))

    @property
    def late_shares(self) -> Floats:
        """Values whose mean is `late_share`, and whose spread gives its standard error."""
        share = self.late_share
        return share + (self.late - share * self.demand) / (self.demand.mean() or 1)


class Trials:
    """Runs settings as the columns of shared models, and saves each round for `--resume`."""

    def __init__(
        self, executor: Executor, checkpoint: Checkpoint | None, objective: str, may_share: bool
    ) -> None:
        self._executor, self._checkpoint, self.objective = executor, checkpoint, objective
        self._may_share = may_share
        self._rounds, self._numbers = count(_FIRST_PIECE), count(_FIRST_PIECE)
        self.refusal: InputError | None = None
        """Why the first setting that could not be run was refused."""

    def run(
        self,
        base: Setting,
        changes: Sequence[Mapping[str, Any]],
        replications: range,
        advance: Callable[[float], None] = lambda settings: None,
    ) -> list[Totals | None]:
        """The totals of `base` under each of the changes, or None where they are not valid."""
        number, span = next(self._rounds), range(len(changes))
        saved = self._checkpoint.saved(number, span) if self._checkpoint else ()
        table = next((tables["trials"] for _, tables in saved), None)
        if table is None:
            with warnings.catch_warnings(action="ignore", category=TierflowWarning):
                table = self._simulated(base, changes, replications, advance)
            if self._checkpoint and not np.isnan(table["cost"]).all():
                self._checkpoint.save(number, span, {"trials": table})
        columns = np.array([table[name] for name in Totals._fields]).reshape(3, len(changes), -1)
        return [None if np.isnan(each).any() else Totals(*each) for each in columns.swapaxes(0, 1)]

    def _simulated(
        self,
        base: Setting,
        changes: Sequence[Mapping[str, Any]],
        replications: range,
        advance: Callable[[float], None],
    ) -> dict[str, Any]:
        found = np.full((3, len(changes), len(replications)), np.nan)
        settings = dict(self._settings(base, changes))
        days = len(replications) * base.scenario.run.periods

        def simulate(chosen: Sequence[Setting]) -> None:
            pieces = [(setting, replications) for setting in chosen]
            done = self._executor.do(pieces, lambda n: advance(n / days), is_traced=False)
            for (setting, span), tables in done:
                part = slice(span.start - replications.start, span.stop - replications.start)
                found[:, settings[setting], part] = self._totals(tables)

        try:
            simulate(list(settings))
        except InputError as error:
            if error.where in ("memory", "workers", "scheduler"):
                raise
            # Some values are refused only as the agents are built, or by a rule's own check.
            self.refusal = self.refusal or error
            for setting, place in settings.items():
                if np.isnan(found[:, place]).any():
                    with suppress(InputError):
                        simulate([setting])
        return dict(zip(Totals._fields, found.reshape(3, -1), strict=True))

    def _settings(
        self, base: Setting, changes: Sequence[Mapping[str, Any]]
    ) -> Iterator[tuple[Setting, int]]:
        families: dict[str, int] = {}
        for place, changed in enumerate(changes):
            try:
                scenario = load(base.scenario, changed)
                for stock in Network(scenario).stocks.values():
                    built(POLICIES, stock.settings.policy, stock.where("policy"))
            except InputError as error:
                self.refusal = self.refusal or error
                continue
            number = next(self._numbers)
            shape = [(k, _is_column(k, value) or value) for k, value in changed.items()]
            family = families.setdefault(repr(shape), number) if self._may_share else number
            case = Case(scenario, number, base.labels)
            yield replace(base, number=number, family=family, case=case), place

    def _totals(self, tables: Tables) -> Any:
        table = tables["replications"]
        rows = np.asarray(table["site"] == TOTAL)
        demand = np.nan_to_num(table["customer_demand"][rows])
        late = demand * np.nan_to_num(1 - table["customer_fill_rate"][rows])
        return table[self.objective][rows], late, demand


def _is_column(key: str, value: Any) -> bool:
    return is_column_key(key, value) and not key.endswith("lead_time_risk")
