"""What an experiment found, in sentences that claim no more than its replications show."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..results.cautions import Gap
from ..results.estimate import Estimate
from ..results.promises import MARGIN
from ..wording import counted, listed, number, percent
from .cases import PRODUCTS, SERVICE, Case, Experiment
from .cautions import cautions_of, opening
from .document import Finding
from .owners import losers

_UNPRICED = " Not every shortage of end demand has a price, so weigh service too."


def finding_of(experiment: Experiment) -> Finding:
    """The headline and the sentences with which an experiment's report opens."""
    if len(experiment.cases) == 1:
        headline, sentences = _of_one(experiment, experiment.cases[0])
        best = experiment.cases[0]
    else:
        ranking = _Ranking(experiment)
        headline, sentences, best = ranking.headline(), list(ranking.sentences()), ranking.best
    if best in experiment.runaways:
        headline = f"{headline[:-1]}; its orders ran away."
    sentences[-1] = " ".join(
        [sentences[-1], *_promises(experiment, best), *_bullwhip(experiment, best)]
    )
    if len(experiment.points) > 1 and len(experiment.looks) > 1:
        sentences.append(ranking.winners())
    sentences += losers(experiment, best) if len(experiment.cases) > 1 else ()
    sentences = [sentence.strip() for sentence in sentences if sentence]
    return Finding(f"{opening(experiment)} {headline}".strip(), sentences, cautions_of(experiment))


def _of_one(experiment: Experiment, case: Case) -> tuple[str, list[str]]:
    stock, cost, service = map(case.estimate, ("stock", "cost", SERVICE))
    served = f"serves {percent(service.mean)} of end demand on time"
    held = f"{number(stock.mean)} units in stock"
    outcome = f"{served}, with {held}" if np.isfinite(service.mean) else f"has no demand and {held}"
    figures = [f"stock is {stock.text()} units"]
    figures += [f"cost is {cost.text()} a day"] * (experiment.objective == "cost")
    figures += [f"{service.text(True)} is served on time"] * bool(np.isfinite(service.mean))
    if np.isfinite((products := case.estimate(PRODUCTS)).mean):
        figures.append(f"{products.text(True)} of products are completed on time")
    return f"Under {case.name}, the network {outcome}.", [f"On average, {listed(figures)}."]


class _Ranking:
    """The case with the least cost, or where nothing has a cost the least stock, and its rivals."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment, self._metric = experiment, experiment.objective
        self._noun = "setting" if experiment.varied else "scheme"
        self._least = "costs least" if self._metric == "cost" else "holds least stock"
        self._unit = "a day" if self._metric == "cost" else "units"
        self.best, *self._others = sorted(experiment.cases, key=self._mean)
        self._is_single = experiment.is_single
        self._unfair_gap = self._unfair_lead(self.best)
        # A sweep has no baseline, so there the best is held against the worst.
        first = experiment.cases[0]
        self._reference = self._others[-1] if experiment.varied else first
        if self._reference is self.best:
            self._reference = self._others[0]
        self._tied = [case for case in self._others if not self._differs(self._gap(case))]
        # The best servers come first.
        self._serve_better = sorted(
            (c for c in self._others if (g := self._gap(c, SERVICE)).mean > 0 and self._differs(g)),
            key=lambda case: -case.estimate(SERVICE).mean,
        )

    def _mean(self, case: Case) -> float:
        return case.estimate(self._metric).mean

    def _unfair_lead(self, case: Case) -> Gap | None:
        return self._experiment.cautions.unfair_lead(self._experiment.cases.index(case))

    def _gap(self, case: Case, metric: str = "") -> Estimate:
        return case.less(self.best, metric or self._metric)

    def _differs(self, gap: Estimate) -> bool:
        return gap.mean != 0 if self._is_single or np.isnan(gap.low) else gap.is_clear

    def _is_same(self, case: Case) -> bool:
        gap = self._gap(case)
        return gap.mean == 0 and not gap.high > 0

    def headline(self) -> str:
        """Which case is best, if the replications can tell."""
        best, tied = self.best.name, self._tied
        if self._unfair_gap:
            return f"The schemes run short too differently for {self._metric} to name a winner."
        if len(tied) == len(self._others):
            if all(map(self._is_same, tied)):
                return f"Every {self._noun} gives the same {self._metric}."
            return f"No {self._noun} is ahead on {self._metric}: the differences are within noise."
        if tied:
            alike = "level with" if all(map(self._is_same, tied)) else "within noise of"
            rivals = counted(len(tied), f"other {self._noun}")
            rivals = rivals if self._experiment.varied else listed([case.name for case in tied], 3)
            claim = f"{best} {self._least}, {alike} {rivals}"
        else:
            claim = f"{best} {self._least}, {self._saving(self._reference)} less than "
            claim += "the worst setting" if self._experiment.varied else self._reference.name
        if self._serves_worse():
            claim += ", but serves worse"
        scope = "On this one path" if self._experiment.is_certain else "In one replication"
        return f"{scope}, {claim}." if self._is_single else f"{claim}."

    @property
    def _is_priced(self) -> bool:
        network = self._experiment.network
        settings = [network.stocks[end.stock].settings for end in network.end_items]
        return all(s.lost_sale_cost if s.lost_sales else s.backlog_cost for s in settings)

    def _serves_worse(self) -> bool:
        """Where every end shortage has a price, cost has already weighed it."""
        if self._is_priced and not self._experiment.varied:
            return self._reference in self._serve_better
        return bool(self._serve_better)

    def _saving(self, case: Case) -> str:
        return percent(self._gap(case).mean / self._mean(case))

    def sentences(self) -> Iterator[str]:
        """By how much the best case leads, and how well it serves."""
        yield from self._without_winner(self._unfair_gap) if self._unfair_gap else [self._margins()]
        has_demand = np.isfinite(self.best.estimate(SERVICE).mean)
        yield f"{self._service()}{self._products()}" if has_demand else ""

    def _amount(self, case: Case) -> str:
        verb = "costs" if self._metric == "cost" else "holds"
        return f"{verb} {case.estimate(self._metric).text()} {self._unit}"

    def _without_winner(self, gap: Gap) -> Iterator[str]:
        cautions, cases = self._experiment.cautions, self._experiment.cases
        kept = [
            case
            for case in self._others
            if not (cautions.misses(cases.index(case)) or self._unfair_lead(case))
        ]
        if kept:
            amounts = [f"{case.name} {self._amount(case)}" for case in kept]
            amounts[3:] = [f"{counted(len(kept) - 3, 'other')} more"] * (len(kept) > 3)
            yield f"Where no promise is missed, {listed(amounts)}."
        lead = f"{self.best.name} {self._amount(self.best)}"
        yield f"{lead}, but runs short far more often than {cases[gap.better].scheme}."

    def _margins(self) -> str:
        rivals = list(dict.fromkeys([self._reference, self._others[0]]))
        against = ", and ".join(map(self._against, rivals))
        is_named = len(self._tied) < len(self._others)  # by the headline
        subject = "It" if is_named and not self._experiment.cautions.found else self.best.name
        price = "" if self._is_priced else _UNPRICED
        return f"{subject} {self._amount(self.best)}: {against}.{self._significance(rivals)}{price}"

    def _against(self, case: Case) -> str:
        name = f"the next best, {case.name}" if case is not self._reference else case.name
        if self._is_same(case):
            return f"the same as {name}"
        return f"{self._gap(case).text()} ({self._saving(case)}) less than {name}"

    def _significance(self, rivals: Sequence[Case]) -> str:
        unlike = [case for case in rivals if not self._is_same(case)]
        sides = ["beyond" if self._gap(case).is_clear else "within" for case in unlike]
        if self._is_single or not sides or any(np.isnan(self._gap(c).low) for c in unlike):
            return ""
        if len(set(sides)) > 1:
            return f" The first difference is {sides[0]} noise, and the second {sides[1]} it."
        subject = "Both differences are" if len(sides) > 1 else "The difference is"
        subject = subject if len(unlike) == len(rivals) else "The first difference is"
        return f" {subject} {sides[0]} noise."

    def winners(self) -> str:
        """At how many points of a sweep each scheme is best."""
        wins = dict.fromkeys(self._experiment.looks, 0)
        for cases in self._experiment.points.values():
            first, *others = sorted(cases, key=self._mean)
            gaps = (case.less(first, self._metric) for case in others)
            wins[first.scheme] += all(map(self._differs, gaps)) and not self._unfair_lead(first)
        count = len(self._experiment.points)
        ranked = sorted((name for name in wins if wins[name]), key=lambda name: -wins[name])
        parts = [f"{name} at {wins[name]:,}" for name in ranked]
        parts += [f"none at {left:,}"] if (left := count - sum(wins.values())) else []
        has_one_path = any(case.replications == 1 for case in self._experiment.cases)
        beyond = " beyond noise" * (not (self._is_single or has_one_path))
        if not ranked:
            return f"At none of the {count:,} settings is one scheme ahead{beyond}."
        if wins[ranked[0]] == count:
            return f"At each of the {count:,} settings, {ranked[0]} {self._least}{beyond}."
        winner = f"the scheme that {self._least}{beyond}"
        return f"Of the {count:,} settings, {winner} is {listed(parts, 9)}."

    def _service(self) -> str:
        own = f"It serves {percent(self.best.estimate(SERVICE).mean)} of end demand on time"
        beyond = " beyond noise" * (not self._is_single)
        if not self._serve_better:
            top = max(self._others, key=lambda case: np.nan_to_num(case.estimate(SERVICE).mean))
            if not self._gap(top, SERVICE).mean > 0:
                return f"{own}, and no {self._noun} serves more."
            most = percent(top.estimate(SERVICE).mean)
            return f"{own}; the best, {most} under {top.name}, is within noise of that."
        rival, *more = self._serve_better
        points = self._gap(rival, SERVICE).text(is_share=True).replace("%", "")
        also = (
            f" So {'does' if len(more) == 1 else 'do'} {_names(more, self._noun)}." if more else ""
        )
        noise = f",{beyond}" if beyond else ""
        return f"{own}; {rival.name} serves better, by {points} percentage points{noise}.{also}"

    def _products(self) -> str:
        """Service pools a line's parts, while a product needs all of its own."""
        shares = {case: case.estimate(PRODUCTS).mean for case in (self.best, *self._others)}
        if not np.isfinite(shares[self.best]):
            return ""
        top = max(shares, key=shares.__getitem__)
        rival = f", against {percent(shares[top])} under {top.name}" * (top is not self.best)
        return f" It completes {percent(shares[self.best])} of products on time{rival}."


def _names(cases: Sequence[Case], noun: str) -> str:
    if noun == "scheme":
        return listed([case.name for case in cases])
    return counted(len(cases), f"other {noun}")


def _promises(experiment: Experiment, case: Case) -> Iterator[str]:
    setting = experiment.cases.index(case)
    stocks = experiment.cautions.stocks[setting]
    stocks = stocks[~np.isnan(stocks["promised_risk"] + stocks["risk"])]
    times = int(stocks["is_missed"].sum())
    is_told = times and sum(map(experiment.cautions.misses, range(len(experiment.cases)))) == 1
    if not len(stocks) or is_told:
        return
    if not times:
        top = stocks[np.argmax(stocks["risk"] / stocks["promised_risk"])]
        exception = f", though {_short(top)}" * bool(top.risk > (1 + MARGIN) * top.promised_risk)
        yield f"None of its stocks clearly misses its promised risk{exception}."
        return
    yield (
        f"Of its {counted(len(stocks), 'stock')} with a promised risk, {times:,} "
        f"{'runs' if times == 1 else 'run'} short more often"
        f"{', beyond noise' * (not experiment.is_single)}: "
        f"{_short(experiment.cautions.worst(setting))}."
    )


def _short(stock: Any) -> str:
    return (
        f"{stock['item']} at {stock.site} is short in {percent(stock.risk)} of cycles, for a "
        f"promised {percent(stock.promised_risk)}"
    )


def _bullwhip(experiment: Experiment, best: Case) -> Iterator[str]:
    if best.stocks["bullwhip"].isna().all():
        return
    site, item = best.stocks.loc[best.stocks["bullwhip"].idxmax(), ["site", "item"]]
    sentence = f"The highest bullwhip is {_highest_bullwhip(best)}, for {item} at {site}"
    first = experiment.points[best.setting][0]
    if first is not best and first.stocks["bullwhip"].notna().any():
        sentence += f"; under {first.scheme} the highest is {_highest_bullwhip(first)}"
    yield f"{sentence}."


def _highest_bullwhip(case: Case) -> str:
    """With its interval where that is wide, as when one lump of a rare demand makes the ratio."""
    found = Estimate.of(case.of_stocks("bullwhip")[:, case.stocks["bullwhip"].idxmax()])
    return found.text() if found.high > 1.25 * found.mean else number(found.mean)
