"""One stock and all that lies between it and end demand, as the central planner sees them."""

import math
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ....network.daily import Daily, tabulate
from ....network.fields import ROUNDING
from ....network.graph.network import Usual
from ....protocols.messages import Estimate
from ....protocols.requirements import NOTHING, SAME_DAY, Draws, Requirement, Term, merged
from ...rules.levels.capacity import overflows
from ...rules.levels.window import Span, draws_in
from ...rules.supply.explosion import Explosion
from .demand_record import DemandRecord
from .directed import EchelonPlan
from .echelon_costs import Worth, backlog_surcharge, best_safety_factor
from .profiles import Stage

Rows = Mapping[tuple[str, int], tuple[DemandRecord, int]]


class Use(NamedTuple):
    """A stock that draws on another: by its BOM, or by its share of a link."""

    user: "Echelon"
    quantity: float
    share: float = 1
    ages: Daily[int] = SAME_DAY  # of its latest order that has fallen due, by day
    lump: float = 0
    is_recipe: bool = False

    @property
    def weight(self) -> float:
        """The units drawn for each unit of the user's flow."""
        return self.quantity * self.share


class _Plan(NamedTuple):
    """What one review has to cover. It also serves the days that repeat that one."""

    review: int
    spans: list[Span]  # the end demand that is not firm
    draws: list[Draws]
    firm: list[tuple[DemandRecord, int, Explosion]]  # with the days ahead, and the weights
    allowance: float  # for rejects, containers and the odd part of a mean lead time
    sd: float
    added_sd: float  # of what its own window adds to the users' echelons
    usable: float  # the part of `sd` that could make up for a shortage of its supply


class Echelon:
    """A stock together with all the stock downstream of it, and the level for that whole.

    To build them, add the `ends` and `feed` the users. Then `settle` all, users first, and `size`
    them. `restrain_users` comes last, suppliers first.
    """

    def __init__(self, stage: Stage, row: int, rows: Rows) -> None:
        self.settings, self.flow, self._rows = stage.settings[row], stage.usual[row].mean, rows
        self._stage, self._protection = stage, stage.supply_terms.protection
        self.timing = stage.supply_terms.timing
        self._ahead = stage.supply_terms.ahead[row] if stage.supply_terms.ahead else NOTHING
        self._shortfall = (
            stage.supply_terms.shortfalls[row] if stage.supply_terms.shortfalls else None
        )
        self._shortage_cost = self.settings.backlog_cost
        if self.settings.lost_sales:
            self._shortage_cost += self.settings.lost_sale_cost
        self.ends: list[Term] = []
        self.uses: list[Use] = []
        self._inputs_cost = self._surcharge = 0.0
        self.is_estimated = self.is_costed = self.faces_unknown = self._forks = False
        self.factor = self.rejects = self._passed_on = 0.0
        self.behind = self.onward = 0
        """The most stocks that face unknown demand, on one path upstream and one from here down."""
        self.worth = Worth.step(0, 0)
        self._plans: dict[int, _Plan] = {}
        self._terms: tuple[Term, ...] = ()

    def feed(self, use: Use) -> None:
        """Add a stock that draws on this one, and pass it its share of this one's costs."""
        self.uses.append(use)
        holding = self.settings.holding_cost
        use.user._inputs_cost += use.weight * holding
        use.user._surcharge += use.weight * backlog_surcharge(holding, self._shortage_cost)

    def settle(self, today: int) -> None:
        """Work out the end demand that the echelon covers, once its users have done so."""
        served = [use.user for use in self.uses if use.user._terms]  # an idle item has none
        self.is_costed = all(user.is_costed for user in served) and bool(
            self._shortage_cost if self.ends else served
        )
        self._forks = len(served) + len(self.ends) > 1 or any(user._forks for user in served)
        if self.is_costed:
            # The spread of a random lead time goes into the variance, and not into the window.
            self.timing = self.timing.with_leads(lambda lead: lead._replace(covered=lead.typical))
        terms = [term._replace(lags=None) for term in self.ends]
        for use in self.uses:
            terms += use.user.ordered(use.weight, use.ages, today)
        self._terms = merged(terms)
        self.is_estimated = any(t.source and t.source.kind != "law" for t in self._terms)
        own, users = Requirement(self._terms), [use.user for use in self.uses]
        self.steady_from: int = max(
            own.steady_from,
            self.timing.steady_from,
            self._ahead.steady_from,
            *(use.user.steady_by_shipment(use.ages) for use in self.uses),
        )
        periods = (math.lcm(use.user.period, use.ages.period) for use in self.uses)
        self.period: int = math.lcm(own.period, self.timing.period, self._ahead.period, *periods)
        rate = self._protection.defects
        self._passed_on = sum(use.weight * use.user.rejects for use in self.uses)
        self.rejects = self._passed_on + (self.flow + self._passed_on) * rate / (1 - rate)
        self.next = self.plan(self.timing.next_review(today))
        # Coming reviews count too: a factor that rose later would find nothing ordered for it.
        steady = max(today, self.steady_from)
        reviews = {self.timing.next_review(steady + day) for day in range(self.period)}
        self.faces_unknown = any(plan.sd for plan in (self.next, *map(self.plan, reviews)))
        self.onward = self.faces_unknown + max((user.onward for user in users), default=0)

    def size(self) -> None:
        """Choose the safety factor, from the costs if there are any, and else from the risk.

        With no costs, the stocks of a path divide the risk, since any of them can cause it.
        """
        if self.is_costed:
            self._weigh_costs(self.next)
        else:
            self.factor = float(-ndtri(self._protection.risk / max(self.behind + self.onward, 1)))
            # With a lower factor than a user's, it would be short every day by the difference.
            users = (use.user for use in self.uses if use.user.faces_unknown)
            self.factor = max([self.factor, *(user.factor for user in users)])

    def restrain_users(self) -> None:
        """Cap the safety factor of the users that compete for this stock at its own.

        A user that holds at no extra cost would take all it can, and starve its rivals.
        """
        if self.is_costed and self._forks and self.next.sd:
            for user in (use.user for use in self.uses):
                if user.settings.holding_cost <= user._inputs_cost:
                    user.factor = min(user.factor, self.factor)

    def steady_by_shipment(self, ages: Daily[int]) -> int:
        """The day from which the orders that fall due repeat, or 0 if they always have."""
        steady_from = max(self.steady_from, ages.steady_from)
        return steady_from and steady_from + max(ages.values) + self.period

    def ordered(self, weight: float, ages: Daily[int], today: int) -> list[Term]:
        """The end demand that its orders cover, by the day on which they are due."""
        timing, reaches = self.timing, {}

        def shifted(reach: Daily[int]) -> Daily[int]:
            def covered(day: int) -> int:
                end = timing.window_end(timing.last_review(day - ages(day)))
                return end + reach(end) - day

            first, last = today - self.period - max(ages.values), self.steady_by_shipment(ages)
            return tabulate(covered, first if last else 0, last, math.lcm(self.period, ages.period))

        for term in self._terms:
            if term.reach not in reaches:
                reaches[term.reach] = shifted(term.reach)
        return [t._replace(weight=t.weight * weight, reach=reaches[t.reach]) for t in self._terms]

    def plan(self, review: int) -> _Plan:
        """What the order of a review day has to cover."""
        steady = self.steady_from
        key = review if review < steady and steady else steady + (review - steady) % self.period
        if key not in self._plans:
            self._plans[key] = self._plan(review)
        return self._plans[key]

    def level(self, today: int, estimates: Mapping[str, Estimate], widening: Any = None) -> Any:
        """The firm and the expected end demand that today's order covers, and the safety stock."""
        plan = self.plan(today)
        mean, sd = self._moments(plan, today, estimates)
        for record, days, explode in plan.firm:
            mean = mean + explode(record.ahead(days))
        return self._rounded(plan, mean, sd if widening is None else sd * widening)

    def shown(self, today: int, estimates: Mapping[str, Estimate]) -> EchelonPlan:
        """The next review in the first replication, with and without the users' echelons."""

        def sizes(echelon: Echelon) -> Any:
            review = echelon.timing.next_review(today)
            plan = echelon.plan(review)
            mean, sd = echelon._moments(plan, review, estimates)
            return np.array([np.ravel(x)[0] for x in (mean, echelon._rounded(plan, mean, sd))])

        whole = sizes(self)
        mean, level = whole - sum(use.weight * sizes(use.user) for use in self.uses)
        return EchelonPlan(mean, level, whole[1])

    def _moments(
        self, plan: _Plan, today: int, estimates: Mapping[str, Estimate]
    ) -> tuple[Any, Any]:
        """The mean and the sd of the end demand that is not firm."""
        mean: Any = 0.0
        variance: Any = 0.0
        for draws in plan.draws:
            estimate = estimates.get(draws.source.name)
            moments = estimate and estimate.moments(draws.later(today - plan.review))
            mean = mean + (moments[0] if moments else draws.mean)
            variance = variance + (moments[1] if moments else draws.variance)
        sd: Any = plan.sd
        if self.is_estimated:
            usual = _variance(plan.draws)
            sd = sd * np.sqrt(variance / usual) if usual else np.sqrt(variance + sd**2)
        return mean, sd

    def _rounded(self, plan: _Plan, mean: Any, sd: Any) -> Any:
        """The costs point to the nearest whole number, and a risk to the next one up."""
        odd = 0.5 if self.is_costed and plan.sd else ROUNDING
        return np.ceil(mean + plan.allowance + self.factor * sd - odd)

    def local_safety(self, today: int) -> float:
        """What the stock holds for itself, beyond what its users hold."""
        users = sum(use.weight * use.user._safety(today) for use in self.uses)
        return self._safety(today) - users

    def _safety(self, today: int) -> float:
        plan = self.plan(self.timing.next_review(today))
        return self.factor * plan.sd + plan.allowance

    def _plan(self, review: int) -> _Plan:
        end, spans = self.timing.window_end(review), []
        firm: dict[tuple[DemandRecord, int], Any] = {}
        for term in self._terms:
            assert term.source
            last, known = term.reached(end), term.firm_through(review)
            if last > known:
                spans.append(Span(term, known + 1, last))
            if (days := min(last, known) - review + 1) > 0:
                record, row = self._rows[term.source.name, term.variant]
                weights = firm.setdefault((record, days), np.zeros((1, len(record.requirements))))
                weights[0, row] += term.weight
        draws = draws_in(spans)
        allowance, buffers, pooled = self._inherited(end)
        lead = self.timing.lead(review)
        cases = lead.cases if self.is_costed else ((lead.typical, 1.0),)
        mean_lead = sum(days * chance for days, chance in cases)
        lead_variance = sum((days - mean_lead) ** 2 * chance for days, chance in cases)
        # Today's orders from the users replace rejects that their positions already show.
        rejects = self.rejects * (end - review + 1) - self._passed_on
        inherited = sum(buffers)
        late, late_variance = self._overflow(review)
        variance = _variance(draws) + self.flow**2 * lead_variance + rejects + late_variance
        added = math.sqrt(max(variance - min(pooled, inherited**2), 0))
        usable = inherited
        if not self.is_costed:
            plans = [(use, use.user.plan(day), day) for use, day in self._reviews(end)]
            spare = [use.weight * plan.usable for use, plan, _ in plans]
            usable = min(self._absorbed(spare), default=0)
            if len(self.uses) + len(self.ends) > 1:
                added = max(added, _imbalance(spans, plans))
            if not usable:  # the users round their levels up, and nobody can lend them the unit
                allowance += sum(use.weight for use, plan, _ in plans if plan.sd)
        sd = inherited - usable + math.hypot(usable, added)
        return _Plan(
            review,
            spans,
            draws,
            [(*key, Explosion(weights)) for key, weights in firm.items()],
            allowance
            + rejects
            + late
            + self._ahead(review)
            + self.flow * (mean_lead - lead.typical),
            sd,
            added,
            math.hypot(usable, added),
        )

    def _overflow(self, review: int) -> tuple[float, float]:
        """The mean and variance of what waits for the plant, or comes by a slower fallback."""
        if self._shortfall:
            law, part = self._shortfall
            # Its tail is exponential, so it is given the variance that has the same quantile.
            held = law.quantile(self._protection.risk) - law.mean
            return law.mean * part, (held * part / max(self._protection.z, 1)) ** 2
        supply_terms, usual = self._stage.supply_terms, self._stage.usual
        if not (supply_terms.overflow and self.flow):
            return 0.0, 0.0
        _, capacity, share = supply_terms.overflow
        own = round(capacity * self.flow / sum(each.mean for each in usual))
        cut = own, share, supply_terms.overflow_delay(review)
        demand = [Requirement(self._terms)], [Usual(self.flow, 0)], self.timing, review
        (found,) = overflows(*demand, cut, self._protection.defects)
        return (found[0].mean * share, found[0].variance * share**2) if found else (0.0, 0.0)

    def _reviews(self, end: int) -> list[tuple[Use, int]]:
        """Each user's last review whose order falls due by the day `end`."""
        return [(use, use.user.timing.last_review(end - use.ages(end))) for use in self.uses]

    def _inherited(self, end: int) -> tuple[float, list[float], float]:
        """The users' allowances, the sd of each one's echelon, and the variance of them pooled.

        Stock that has gone to one user cannot serve another (Eppen and Schrage 1981).
        """
        reviews = self._reviews(end)
        latest = max((review for _, review in reviews), default=0)
        allowance, buffers, pooled = 0.0, [], []
        for use, review in reviews:
            plan = use.user.plan(review)
            allowance += use.weight * plan.allowance + use.lump
            buffers.append(use.weight * plan.sd)
            later = latest - plan.review
            for term, first, last in plan.spans:
                scaled = term._replace(weight=term.weight * use.weight)
                pooled.append(Span(scaled, first + later, last + later))
        return allowance, buffers, _variance(draws_in(pooled))

    def _shares(self) -> list[float]:
        """Of a shortage, for the `uses` and then the `ends`. Production takes its inputs first."""
        sold = [0 if use.is_recipe else use.weight * use.user.flow for use in self.uses]
        flows = sold + [term.usual() for term in self.ends]
        if not sum(flows):
            flows[: len(sold)] = [use.weight * use.user.flow for use in self.uses]
        return [flow / sum(flows) if sum(flows) else 1 / len(flows) for flow in flows]

    def _absorbed(self, buffers: list[float]) -> list[float]:
        """The shortage here whose share would use up each buffer. End demand has none."""
        pairs = zip_longest(buffers, self._shares(), fillvalue=0.0)
        return [buffer / share if share else sum(buffers) for buffer, share in pairs]

    def _weigh_costs(self, plan: _Plan) -> None:
        """Below what the users hold, a unit is worth what their shares of the shortage cost."""
        holding, shares = self.settings.holding_cost, self._shares()
        buffers = [use.weight * use.user.next.sd for use in self.uses]
        held = sum(use.user.factor * sd for use, sd in zip(self.uses, buffers, strict=True))
        parts = [Worth.step(held, self._shortage_cost + holding * sum(shares[len(buffers) :]))]
        for use, share, width in zip(self.uses, shares, self._absorbed(buffers), strict=False):
            places, drops = use.user.worth
            parts.append(
                Worth(held + (places - use.user.factor) * width, drops * share / use.quantity)
            )
        self.factor, self.worth = best_safety_factor(
            Worth.total(parts),
            max(holding - self._inputs_cost, 0),
            self._surcharge,
            plan.added_sd,
            plan.sd,
        )


def _variance(draws: list[Draws]) -> float:
    return sum(each.variance for each in draws)


def _imbalance(spans: list[Span], users: list[tuple[Use, _Plan, int]]) -> float:
    """The sd of the demand that is unknown at a stock's review or at a user's, but not at both."""
    apart = list(spans)
    for use, plan, review in users:
        later = review - plan.review
        for term, first, last in plan.spans:
            negated = term._replace(weight=-term.weight * use.weight)
            apart.append(Span(negated, first + later, last + later))
    return math.sqrt(max(_variance(draws_in(apart)), 0))
