"""Reasons not to take results at face value. Warnings, the terminal and the report share them."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...network.errors import TierflowWarning
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ..wording import counted, listed, percent, value_text
from .columns import Columns, columns_by_setting, settings_in
from .pooling import filled
from .promises import MARGIN, Promises, promises_of
from .warmup import Sign, profile_of_trace, signs_of

_LEAST_GAP = 0.002  # risks that differ by less are much the same
_UNLIKE = 2  # a scheme that runs short this many times as often as another cannot be ranked with it
_SIGNS = {
    "unused": "{place} lives on its initial stock, and orders only {size} of its demand",
    "calm": "{place} starts with an even flow of orders under way, which hides about {size} of "
    "its risk",
    "stock": "the first days make the mean stock at {place} {change}",
    "backlog": "the first days make the mean backlog at {place} {change}",
    "short": "the first days make the share of days short at {place} {change}",
}


class Caution(NamedTuple):
    """One reason for care. `subject` is a few words, and `text` says where, what and what to do."""

    subject: str
    text: str


class Gap(NamedTuple):
    """A stock that is short more often in one setting than in another, by `width`."""

    width: float
    worse: int
    better: int
    stock: int  # its row in their tables


class Cautions:
    """Checks results for a short warm-up, missed risks and shortages that cost nothing.

    Settings are numbered as they come in the results. Each is one scheme at one point.
    """

    def __init__(
        self,
        record: Mapping[str, Any],
        tables: Mapping[str, pd.DataFrame],
        summary: pd.DataFrame,
        network: Network,
    ) -> None:
        self._record, self._trace, self._network = record, tables["trace"], network
        count = int(tables["replications"]["replication"].to_numpy().max()) + 1
        promises = promises_of(summary, tables["stocks"], network, count)
        self._labels = [labels for labels, _ in promises]
        self._points: dict[tuple[Any, ...], list[int]] = {}
        for number, labels in enumerate(self._labels):
            point = tuple(value for key, value in labels.items() if key != "scheme")
            self._points.setdefault(point, []).append(number)
        self._is_sweep = len(self._labels[0]) > 1
        self._is_comparison = len(self._labels) > 1 and not self._is_sweep
        self.stocks = [rows for _, rows in promises]
        """For each setting, every stock's `promised_risk`, its `risk`, and whether `is_missed`."""

    @cached_property
    def found(self) -> list[Caution]:
        """Every caution. A short warm-up comes first, since it may explain the others."""
        return [*self._short_warmup(), *self._missed_risks(), *self._free_shortages()]

    def warn(self) -> None:
        """Give each caution as a `TierflowWarning`."""
        for _, text in self.found:
            warnings.warn(text[0].lower() + text[1:], TierflowWarning, stacklevel=4)

    def misses(self, setting: int) -> bool:
        """Whether any stock of a setting clearly misses its promised risk."""
        return bool(self.stocks[setting]["is_missed"].any())

    def worst(self, setting: int, sites: Sequence[str] | None = None) -> Any:
        """The stock that misses its promise by most, or if none does, the one most often short."""
        rows = self.stocks[setting]
        if sites is not None:
            wanted = set(sites)
            rows = rows[[site in wanted for site in rows["site"]]]
        if len(missed := rows[rows["is_missed"]]):
            return missed[np.argmax(missed["risk"] / missed["promised_risk"])]
        return rows[filled(rows["risk"], -1).argmax()]

    def unfair_lead(self, setting: int) -> Gap | None:
        """The stock whose missed promise may explain this setting's lead over another, if any.

        It does not count where the other scheme exceeds its own promises about as much.
        """
        gaps = []
        for other in next(numbers for numbers in self._points.values() if setting in numbers):
            own, theirs = self.stocks[setting], self.stocks[other]
            is_ahead = np.nansum(own[self._objective]) < np.nansum(theirs[self._objective])
            if is_ahead and _excess(own) > _UNLIKE * _excess(theirs):
                is_far = own["is_missed"] & (own["low"] > _UNLIKE * own["promised_risk"])
                gaps += self._widest_gap(setting, other, is_far, _UNLIKE)
        return max(gaps, default=None)

    def _described(self, gap: Gap) -> str:
        own, other = (self.stocks[number][gap.stock] for number in (gap.worse, gap.better))
        return (
            f"{_place(own.site, own['item'])} is short in {percent(own.risk)} of cycles under "
            f"{self._name(gap.worse)}, and in {percent(other.risk)} under "
            f"{self._labels[gap.better]['scheme']}"
        )

    def judge_starts(
        self, settings: Sequence[Scenario | Network], profile: pd.DataFrame
    ) -> list[Any]:
        """For run.json, the settings whose warm-up is too short, each with its clearest sign.

        A setting that is given by its scenario has its network built again, which is slower.
        """
        parts = columns_by_setting(profile, "block")
        profiles = {tuple(labels.values()): columns for labels, columns in parts}
        found = []
        for point, numbers in enumerate(self._points.values()):
            given = settings[numbers[0]] if point else self._network
            network = Network(given) if isinstance(given, Scenario) else given
            for number in numbers:
                columns = profiles.get(tuple(self._labels[number].values()))
                found += self._judged_start(number, network, columns)
        return found

    def _judged_start(self, setting: int, network: Network, profile: Columns | None) -> list[Any]:
        signs = signs_of(network, self.stocks[setting], profile, len(self.stocks))
        if not signs:
            return []
        longest = max(network.longest_lag(), *(sign.warmup for sign in signs))
        sign = signs[0]._replace(size=float(f"{signs[0].size:.2g}"), warmup=_rounded_up(longest))
        run = network.scenario.run
        return [{"setting": setting, "measured": run.periods - run.warmup, **sign._asdict()}]

    def _starts(self) -> list[Any]:
        if "starts" in self._record:
            return list(self._record["starts"])
        # An earlier release kept no judgement. Its folder has the first point's network and trace.
        traces = {tuple(s.values()): rows for s, rows in settings_in(self._trace, "replication")}
        found = []
        for number in next(iter(self._points.values())):
            trace = traces.get(tuple(self._labels[number].values()), self._trace.iloc[:0])
            profile = profile_of_trace(self._network, trace)
            found += self._judged_start(number, self._network, profile)
        return found

    def _short_warmup(self) -> Iterator[Caution]:
        if not (starts := self._starts()):
            return
        start = max(starts, key=lambda each: (each["warmup"], abs(each["size"])))
        sign = Sign(*(start[name] for name in Sign._fields))
        change = f"about {percent(abs(sign.size))} too {'high' if sign.size > 0 else 'low'}"
        evidence = _SIGNS[sign.kind].format(
            place=_place(sign.site, sign.item),
            size=percent(abs(sign.size)),
            change=change if sign.size < 1 else "more than twice what it later is",
        )
        numbers = [each["setting"] for each in starts]
        yield Caution(
            "the warm-up is too short",
            f"The warm-up is too short{self._scope(numbers, start['setting'])} {evidence}. "
            f"Unless the start is what you study, set run.warmup to {sign.warmup} and run.periods "
            f"to {sign.warmup + start['measured']}.",
        )

    def _missed_risks(self) -> Iterator[Caution]:
        worst = {n: self.worst(n) for n in range(len(self.stocks)) if self.misses(n)}
        if not worst:
            return
        setting = max(worst, key=lambda n: worst[n].risk / worst[n].promised_risk)
        row, rows = worst[setting], self.stocks[setting]
        others = int(rows["is_missed"].sum()) - 1
        verb = "misses its own" if others == 1 else "miss theirs"
        also = f", and {counted(others, 'more stock')} {verb}"
        yield Caution(
            "a promised risk is missed"
            + f" under {self._which(list(worst))}" * self._is_comparison,
            f"A promised risk is missed{self._scope(list(worst), setting)} "
            f"{_place(row.site, row['item'])} is short in {percent(row.risk)} of cycles, for a "
            f"promised {percent(row.promised_risk)}{also * bool(others)}. Quote the achieved risk, "
            f"or try a lower one there and at its suppliers.{self._textbook_hint(row)}"
            + self._fair_way,
        )

    def _textbook_hint(self, row: Any) -> str:
        stock = self._network.stocks.get((row.site, row["item"]))
        if stock is None or stock.settings.sizing != "textbook" or row.opp_class == "to-order":
            return ""
        return ' If it forecasts, sizing = "observed" allows for the errors that it makes.'

    def _free_shortages(self) -> Iterator[Caution]:
        """Shortages that a promise allows do not count: there the risk stands in for a price."""
        if self._record.get("is_fair"):  # `tune` has weighed all that reaches end demand
            return
        gaps = []
        for numbers in self._points.values():
            for number in numbers if len(numbers) > 1 else ():
                rows = self.stocks[number]
                is_unbound = rows["is_missed"] | np.isnan(rows["promised_risk"])
                is_free = is_unbound & (rows["shortage_cost"] == 0)
                for other in numbers if is_free.any() else ():
                    gaps += self._widest_gap(number, other, is_free, 1 + MARGIN)
        if not gaps:
            return
        gap = max(gaps)
        flattered = self._which(list(dict.fromkeys(each.worse for each in gaps)))
        loses_sales = self.stocks[gap.worse][gap.stock].lost_sales > 0
        costs = "a lost_sale_cost" if loses_sales else "a backlog_cost"
        costs += " and a holding_cost" * (self._objective == "stock")
        yield Caution(
            "some shortages cost nothing",
            f"Shortages that differ between schemes cost nothing, which flatters {flattered}: "
            f"{self._described(gap)}. Give such stocks {costs}, or compare at equal service."
            + self._fair_way,
        )

    @property
    def _fair_way(self) -> str:
        is_untuned = self._is_comparison and "tuning" not in self._record
        return " `tierflow tune --sharing A,B` compares schemes at their best." * is_untuned

    @cached_property
    def _objective(self) -> str:
        return "cost" if any(filled(rows["cost"]).any() for rows in self.stocks) else "stock"

    def _widest_gap(self, worse: int, better: int, counts: Any, times: float) -> list[Gap]:
        """Among the stocks that count, and whose intervals are `times` apart. It may be none."""
        own, other = self.stocks[worse], self.stocks[better]
        is_apart = own["low"] > times * other["high"] + _LEAST_GAP
        widths = own["risk"] - other["risk"]
        widths = np.where(counts & is_apart, widths, 0)
        return [Gap(widths.max(), worse, better, int(widths.argmax()))] if widths.any() else []

    def _name(self, setting: int) -> str:
        scheme, *point = self._labels[setting].items()
        values = (f"{key} = {value_text(v, 6)}" for key, v in point)
        return " with ".join(filter(None, [str(scheme[1]), ", ".join(values)]))

    def _which(self, settings: Sequence[int]) -> str:
        if self._is_sweep:
            return f"{len(settings):,} of {counted(len(self.stocks), 'case')}"
        return listed([self._name(number) for number in settings], 5)

    def _scope(self, settings: Sequence[int], example: int) -> str:
        """The words between a caution's subject and its example."""
        if len(self.stocks) == 1:
            return ":"
        if len(settings) == 1:
            return f" under {self._name(example)}:"
        where = "in" if self._is_sweep else "under"
        return f" {where} {self._which(settings)}. Under {self._name(example)},"


def _excess(stocks: Promises) -> float:
    """The risks beyond those promised, added up."""
    return float(np.fmax(stocks["risk"] - stocks["promised_risk"], 0).sum())


def _place(site: str, item: str) -> str:
    return f'"{item}" at "{site}"' if item else f'"{site}"'


def _rounded_up(days: int) -> int:
    step = max(10 ** (len(str(days)) - 2), 10)
    return int(math.ceil(days / step) * step)
