"""Simulating many settings at once, for only the totals that a study judges them by."""

import warnings
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ...agents.measuring.table import TOTAL
from ...agents.rules.building import built
from ...agents.rules.policies import POLICIES
from ...network.errors import InputError, TierflowWarning
from ...network.fields import Floats
from ...network.graph.network import Network
from ...network.scenario.keys import StockSettings
from ..execution.checkpoint import Checkpoint
from ..execution.executor import Executor
from ..execution.families import is_column_key
from ..execution.settings import Setting
from ..execution.simulator import Case
from ..execution.tables import Tables
from ..results.owners import OwnerRows
from ..scenarios import load

_FIRST_PIECE = 1_000_000  # in the checkpoint, after those of the tuned scenarios


class Totals(NamedTuple):
    """The whole network's figures under one setting, each by replication."""

    cost: Floats  # or the stock, where nothing has a cost
    late: Floats  # of the end demand
    demand: Floats
    by_owner: Floats = np.empty((0, 0))  # the cost of each, if it was asked for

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
        self,
        executor: Executor,
        checkpoint: Checkpoint | None,
        may_share: bool,
        objective: str,
        network: Network | None = None,
    ) -> None:
        """With a `network`, the totals are also kept for each of its `owners` that has a stock."""
        self._owner_of = network.scenario.owners if network else {}
        stocked = {self._owner_of[site] for site, _ in network.stocks} if network else set()
        self.owners = [each for each in dict.fromkeys(self._owner_of.values()) if each in stocked]
        self._columns = ["cost", "late", "demand", *map(str, range(len(self.owners)))]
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
        columns = np.array([table[name].reshape(len(changes), -1) for name in self._columns])
        return [
            None if np.isnan(each).any() else Totals(each[0], each[1], each[2], each[3:])
            for each in columns.swapaxes(0, 1)
        ]

    def run_all(
        self,
        base: Setting,
        changes: Sequence[Mapping[str, Any]],
        replications: range,
        advance: Callable[[float], None] = lambda settings: None,
    ) -> list[Totals]:
        """The same where none may be passed over, so that one which is not valid is refused."""
        self.refusal = None
        found = list(filter(None, self.run(base, changes, replications, advance)))
        if len(found) < len(changes):
            raise self.why_refused()
        return found

    def why_refused(self) -> InputError:
        """The error to raise where a setting that is needed could not be run."""
        return self.refusal or InputError("", "a setting is not valid. Run it without --resume.")

    def _simulated(
        self,
        base: Setting,
        changes: Sequence[Mapping[str, Any]],
        replications: range,
        advance: Callable[[float], None],
    ) -> dict[str, Any]:
        found = np.full((len(self._columns), len(changes), len(replications)), np.nan)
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
        return dict(zip(self._columns, found.reshape(len(found), -1), strict=True))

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
        totals = [table[self.objective][rows], late, demand]
        if self.owners:
            count = len(rows) // len(demand)
            keys = zip(table["site"][:count], table["item"][:count], strict=True)
            own = OwnerRows(keys, self._owner_of)
            totals += list(own.joined(table[self.objective].reshape(-1, count)[:, own.rows]).T)
        return totals


def has_costs(network: Network, sites: Container[str] | None = None) -> bool:
    """Whether any stock has a cost, or any at these sites."""
    stocks = [each for each in network.stocks.values() if sites is None or each.site in sites]
    names = [name for name in StockSettings.model_fields if name.endswith("_cost")]
    return any(getattr(each.settings, name) for each in stocks for name in names)


def _is_column(key: str, value: Any) -> bool:
    return is_column_key(key, value) and not key.endswith("lead_time_risk")
