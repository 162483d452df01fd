"""A plant's monitor of the mix of the demand that its customers do not announce."""

from collections.abc import Sequence

import numpy as np

from ....network.errors import InputError
from ....network.fields import Quantities
from ....network.scenario.keys import Detection
from ...demand.account import Account
from ...hooks import SiteHooks
from ...placement import Placement
from ...rules.forecasts.auto import Auto
from ...rules.forecasts.smoothing import Smoothing
from ...stocks.group import StockGroup
from .mix_smoother import over_variants
from .monitor import Monitor, Reading

_AUTO_GAMMA = 0.1  # stands for the gamma of `auto`, in judging whether a pool is young


class OrderMonitor(Monitor, SiteHooks):
    """Watches the mix of a plant's orders, and moves its forecasts at once to a new mix.

    Smoothing is linear, so the monitor can keep the part of each forecast that is due to the
    customers it watches, and move that part alone. Under `auto` it takes their usual part.
    """

    def __init__(
        self,
        plant: str,
        settings: Detection,
        accounts: Sequence[Account],
        groups: Sequence[StockGroup],
    ) -> None:
        where = f"plants.{plant}.detection"
        sold = {item for account in accounts for item in account.items}
        self._groups = [group for group in groups if sold & set(group.items)]
        items = [item for group in self._groups for item in group.items if item in sold]
        if len(items) < 2:
            problem = "watches a mix, but fewer than two items leave this plant on links."
            raise InputError(where, f"{problem} Remove it; `forecast` follows a single item.")
        if settings.upper_limit:
            problem = "is for lines: a plant's levels already cover its forecast errors. Remove it."
            raise InputError(f"{where}.upper_limit", problem)
        self._gammas = np.zeros((len(items), 1))
        self._forecasts: list[tuple[Smoothing | Auto, Placement]] = []
        for group in self._groups:
            if not isinstance(forecast := group.outlook.forecast, Smoothing | Auto):
                problem = f'restarts smoothing, but "{group.items[0]}" uses "{forecast.name}".'
                raise InputError(where, f"{problem} Remove one of the two.")
            gamma = forecast.gamma if isinstance(forecast, Smoothing) else _AUTO_GAMMA
            self._gammas[[item in group.items for item in items]] = gamma
            self._forecasts.append((forecast, Placement(group.items, items)))
        if "limits" not in settings.model_fields_set:
            settings = settings.model_copy(update={"limits": "errors"})
        super().__init__("orders", items, settings)
        self._accounts = accounts
        self._watched: list[tuple[Account, Placement]] = []
        self._part: Quantities = np.empty(0)

    def after_reading(self, day: int) -> None:
        """Look at the morning's orders before the forecasts take them in."""
        if day == 1:
            self._open()
        if self.detector is None:
            return
        parts = [place(account.observation()) for account, place in self._watched]
        seen = sum(parts[1:], parts[0])
        counts = np.rint(seen).clip(0)
        self.readings = [Reading(day, counts, self.detector.observe(counts))]
        for forecast, place in self._started():
            if isinstance(forecast, Auto):
                for row, watched in place.pairs:
                    self._part[watched] = forecast.mean[row] * self._usual_parts[watched]
        # A pool is the better estimate until it is as long as the smoothing's own memory.
        total, pooled = over_variants(self._part), self.detector.pooled
        is_young = (pooled > 0) & (pooled * self._gammas < total)
        if is_young.any():
            moves = (self.detector.believed * total - self._part) * is_young
            self._part = self._part + moves
            for forecast, place in self._started():
                by = np.zeros_like(forecast.mean)
                for row, watched in place.pairs:
                    by[row] = moves[watched]
                forecast.move(by)
        self._part = self._part + self._gammas * (seen - self._part)

    def _started(self) -> list[tuple[Smoothing | Auto, Placement]]:
        return [pair for pair in self._forecasts if hasattr(pair[0], "mean")]

    def _open(self) -> None:
        """The first morning's signals show who announces no volume and mix."""
        usual = np.zeros(len(self.items))
        for account in self._accounts:
            if not any(term.source for each in account.requirements for term in each.terms):
                self._watched.append((account, Placement(account.items, self.items)))
                for item, each in zip(account.items, account.requirements, strict=True):
                    usual[self.items.index(item)] += sum(term.weight for term in each.terms)
        if np.count_nonzero(usual) < 2:
            return
        whole = {i: u for g in self._groups for i, u in zip(g.items, g.outlook.usual, strict=True)}
        variance = sum(
            whole[item].variance * mean / whole[item].mean
            for item, mean in zip(self.items, usual, strict=True)
            if mean
        )
        self._usual_parts = usual / [whole[item].mean or 1 for item in self.items]
        shares, replications = usual / usual.sum(), self._groups[0].outlook.replications
        self._start(shares, replications, max(variance / (usual * (1 - shares)).sum(), 1))
        self._part = np.outer(usual, np.ones(replications))
