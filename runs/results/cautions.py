"""Reasons not to take results at face value. Warnings, the terminal and the report share them."""

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...network.errors import TierflowWarning
from ...network.graph import Network, longest_window
from ...network.scenario import Scenario
from ..recording.standings import shortage_cost
from ..report.words import counted, listed, percent
from .intervals import settings_in
from .warmup import Sign, profile_of_trace, signs_of

if TYPE_CHECKING:
    from .results import Results

_MARGIN = 0.25  # a risk that is higher by less than this share of another is much the same
_LEAST_GAP = 0.002  # as are two that differ by less than this
_UNLIKE = 2  # schemes that run short this many times as often cannot be ranked by cost
_LEVEL = 0.025  # one side of a 95% interval
_SIGNS = {
    "unused": "{place} lives on its `initial`, and orders only {size} of its demand",
    "calm": "{place} starts with an even flow of orders under way, which hides about {size} of "
    "its risk",
    "stock": "the first days make the mean stock at {place} {change}",
    "backlog": "the first days make the mean backlog at {place} {change}",
    "short": "the first days make the share of days short at {place} {change}",
}


class Gap(NamedTuple):
    """A stock that is short more often in a cheaper setting than in a dearer one."""

    cheaper: int
    dearer: int
    stock: int  # its row in the cheaper one's table


class Cautions:
    """Settings are numbered as they come in the results. Each is one scheme at one point."""

    def __init__(self, results: "Results") -> None:
        self._results = results
        self._labels, self._points = [], {}  # type: ignore[var-annotated]
        for number, (labels, _) in enumerate(settings_in(results.summary, "site")):
            point = tuple(value for key, value in labels.items() if key != "scheme")
            self._points.setdefault(point, []).append(number)
            self._labels.append(labels)
        self._is_sweep = len(self._labels[0]) > 1
        table = _stocks_of(results)
        table["is_missed"] = _is_missed(table)
        self.stocks = [  # in one order, though schemes may group them differently
            rows.sort_values(["site", "item"], ignore_index=True)
            for _, rows in settings_in(table, "site")
        ]
        """For each setting, every stock's `promised_risk`, its `risk`, and whether `is_missed`."""

    def sentences(self) -> list[str]:
        """Each says where, what and what to do. A short warm-up may explain the others."""
        return [*self._short_warmup(), *self._missed_risks(), *self._free_shortages()]

    def warn(self) -> None:
        for sentence in self.sentences():
            warnings.warn(sentence[0].lower() + sentence[1:], TierflowWarning, stacklevel=4)

    def misses(self, setting: int) -> bool:
        return bool(self.stocks[setting]["is_missed"].any())

    def worst(self, setting: int, sites: Sequence[str] | None = None) -> Any:
        """The stock that misses its promise by most, or if none does, the one most often short."""
        rows = self.stocks[setting]
        rows = rows if sites is None else rows[rows["site"].isin(sites)]
        missed = rows[rows["is_missed"]]
        order = missed["risk"] / missed["promised_risk"] if len(missed) else rows["risk"].fillna(-1)
        return rows.loc[order.idxmax()]

    def unfair_lead(self, setting: int) -> Gap | None:
        """Where its lead over another scheme may come from running short far more often."""
        gaps = (gap for gap in self._unlike if gap.cheaper == setting)
        return max(gaps, key=self._width, default=None)

    def described(self, gap: Gap) -> str:
        own, other = (self.stocks[number].loc[gap.stock] for number in gap[:2])
        return (
            f"{_place(own.site, own['item'])} is short in {percent(own.risk)} of cycles under "
            f"{self._name(gap.cheaper)}, and in {percent(other.risk)} under "
            f"{self._labels[gap.dearer]['scheme']}"
        )

    def judge_starts(self, scenarios: Sequence[Scenario], profile: pd.DataFrame) -> list[Any]:
        """For run.json: each setting whose start still shows. `scenarios` are the settings'."""
        profiles = _by_setting(profile, "block")
        found = []
        for point, numbers in enumerate(self._points.values()):
            network = Network(scenarios[numbers[0]]) if point else self._results.network
            for number in numbers:
                rows = profiles.get(tuple(self._labels[number].values()), profile.iloc[:0])
                found += self._judged_start(number, network, rows)
        return found

    def _judged_start(self, setting: int, network: Network, profile: pd.DataFrame) -> list[Any]:
        signs = signs_of(network, self.stocks[setting], profile, len(self.stocks))
        if not signs:
            return []
        longest = max(network.longest_lag(), *(sign.warmup for sign in signs))
        sign = signs[0]._replace(size=float(f"{signs[0].size:.2g}"), warmup=_rounded_up(longest))
        run = network.scenario.run
        return [{"setting": setting, "measured": run.periods - run.warmup, **sign._asdict()}]

    def _starts(self) -> list[Any]:
        results = self._results
        if "starts" in results.record:
            return list(results.record["starts"])
        # An earlier release kept no judgement. Its folder has the first point's network and trace.
        traces = _by_setting(results.trace, "replication")
        found = []
        for number in next(iter(self._points.values())):
            trace = traces.get(tuple(self._labels[number].values()), results.trace.iloc[:0])
            profile = profile_of_trace(results.network, trace)
            found += self._judged_start(number, results.network, profile)
        return found

    def _short_warmup(self) -> Iterator[str]:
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
        yield (
            f"The warm-up is too short{self._scope(numbers, start['setting'])} {evidence}. "
            f"Unless the start is what you study, set run.warmup to {sign.warmup} and run.periods "
            f"to {sign.warmup + start['measured']}."
        )

    def _missed_risks(self) -> Iterator[str]:
        worst = {n: self.worst(n) for n in range(len(self.stocks)) if self.misses(n)}
        if not worst:
            return
        setting = max(worst, key=lambda n: worst[n].risk / worst[n].promised_risk)
        row, rows = worst[setting], self.stocks[setting]
        others = int(rows["is_missed"].sum()) - 1
        also = f", and {counted(others, 'more stock')} {'miss theirs' if others > 1 else 'misses'}"
        yield (
            f"A promised risk is missed{self._scope(list(worst), setting)} "
            f"{_place(row.site, row['item'])} is short in {percent(row.risk)} of cycles, for a "
            f"promised {percent(row.promised_risk)}{also * bool(others)}. Quote the achieved risk, "
            "or lower `risk` there and at its suppliers until the service is what you need."
        )

    def _free_shortages(self) -> Iterator[str]:
        gaps = list(self._gaps(1 + _MARGIN, priced_too=False))
        if not gaps:
            return
        gap = max(gaps, key=self._width)
        flattered = self._which(list(dict.fromkeys(each.cheaper for each in gaps)))
        key = "lost_sale_cost" if self._loses_sales(gap) else "backlog_cost"
        yield (
            f"Shortages that cost nothing flatter {flattered} in the ranking by {self._objective}: "
            f"{self.described(gap)}. Give such stocks a {key}"
            f"{' and a holding_cost' * (self._objective == 'stock')}, or compare at equal service."
        )

    @cached_property
    def _objective(self) -> str:
        return "cost" if any(rows["cost"].any() for rows in self.stocks) else "stock"

    @cached_property
    def _unlike(self) -> list[Gap]:
        return list(self._gaps(_UNLIKE, priced_too=True))

    def _gaps(self, times: float, priced_too: bool) -> Iterator[Gap]:
        """The widest for each pair of schemes, among shortages that are free or break a promise.

        Those that a promise allows are no gap: there the risk stands in for a price.
        """
        totals = [rows[self._objective].sum() for rows in self.stocks]
        for numbers in self._points.values():
            for cheaper, dearer in permutations(numbers, 2):
                own, other = self.stocks[cheaper], self.stocks[dearer]
                if totals[cheaper] >= totals[dearer]:
                    continue
                is_free = own["shortage_cost"] == 0
                is_unbound = own["is_missed"] | own["promised_risk"].isna()
                counts = is_free & is_unbound | own["is_missed"] & priced_too
                is_wide = counts & (own["low"] > times * other["high"] + _LEAST_GAP)
                if is_wide.any():
                    yield Gap(cheaper, dearer, (own["risk"] - other["risk"])[is_wide].idxmax())

    def _width(self, gap: Gap) -> float:
        own, other = (self.stocks[number].at[gap.stock, "risk"] for number in gap[:2])
        return float(own - other)

    def _loses_sales(self, gap: Gap) -> bool:
        return bool(self.stocks[gap.cheaper].at[gap.stock, "lost_sales"] > 0)

    def _name(self, setting: int) -> str:
        scheme, *point = self._labels[setting].items()
        values = (f"{key} = {f'{v:.6g}' if isinstance(v, float) else v}" for key, v in point)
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


def _stocks_of(results: "Results") -> pd.DataFrame:
    """A row for each setting and stock, with `low` and `high` as the bounds of its `risk`."""
    summary, network, table = results.summary, results.network, results.tables["stocks"]
    keys = list(summary.columns[: summary.columns.get_loc("metric")])
    index = pd.MultiIndex.from_frame(table[keys].astype(object))

    def of(metric: str) -> pd.DataFrame:
        rows = summary[summary["metric"] == metric]
        return rows.set_index(pd.MultiIndex.from_frame(rows[keys].astype(object))).reindex(index)

    names = ("stock", "cost", "demand", "ordered", "lost_sales")
    table = table.assign(**{name: of(name)["mean"].to_numpy() for name in names})
    stocks = [network.stocks.get(key) for key in zip(table["site"], table["item"], strict=True)]
    if "shortage_cost" not in table:  # as stored by an earlier release
        table["shortage_cost"] = [shortage_cost(s.settings) if s else np.nan for s in stocks]
    risk, low, high = of("cycle_risk")[["mean", "ci_low", "ci_high"]].to_numpy(float).T
    count = int(results.replications["replication"].max()) + 1
    error = (risk - low) / special.stdtrit(max(count - 1, 1), 1 - _LEVEL)
    limit = _limit(table["promised_risk"].to_numpy())
    with np.errstate(all="ignore"):
        chance = special.stdtr(max(count - 1, 1), (limit - risk) / error)

    # One path has no interval. Windows that do not overlap are then taken as independent trials.
    if (is_alone := ~(high > low + 1e-12) & (risk >= 0)).any():
        run = network.scenario.run
        windows = np.array([longest_window(stock) if stock else 1 for stock in stocks])
        trials = np.maximum((run.periods - run.warmup) / windows, 1)
        short, served = np.maximum([risk * trials, (1 - risk) * trials], 1e-9)
        low = np.where(is_alone, special.betaincinv(short, served + 1, _LEVEL), low)
        high = np.where(is_alone, special.betaincinv(short + 1, served, 1 - _LEVEL), high)
        chance = np.where(is_alone, special.betainc(short, served + 1, limit), chance)
    return table.assign(risk=risk, low=low, high=high, chance=chance)


def _limit(promised: Any) -> Any:
    """The highest risk that is much the same as the one promised."""
    return promised + _MARGIN * np.minimum(promised, 1 - promised)


def _is_missed(table: pd.DataFrame) -> Any:
    """The whole interval is above the limit, and by more than chance gives among so many stocks.

    `chance` is the p-value of each, and the rule is that of Benjamini and Hochberg (1995).
    """
    ranked = np.sort(table["chance"].dropna())
    passed = ranked[ranked <= _LEVEL * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)]
    is_above = table["low"] > _limit(table["promised_risk"])
    return is_above & (table["chance"] <= passed.max(initial=-1))


def _by_setting(table: pd.DataFrame, first: str) -> dict[tuple[Any, ...], pd.DataFrame]:
    found = settings_in(table, first) if len(table) else ()
    return {tuple(labels.values()): rows for labels, rows in found}


def _place(site: str, item: str) -> str:
    return f'"{item}" at "{site}"' if item else f'"{site}"'


def _rounded_up(days: int) -> int:
    step = max(10 ** (len(str(days)) - 2), 10)
    return int(math.ceil(days / step) * step)
