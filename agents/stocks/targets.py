"""The levels of a group of stocks, review by review, kept for as long as their law holds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...network.columns import by_column
from ...network.fields import Quantities
from ...protocols.requirements import Draws, Requirement
from ..demand.outlook import Outlook
from ..demand.split import Split
from ..rules.forecasts import Forecast
from ..rules.levels.capacity import Shortfall, overflows, shortfalls
from ..rules.levels.coverage import Coverage, cover
from ..rules.levels.opp import OppPosition, classify
from ..rules.levels.quantiles import mixed_moments, rejects_among, with_rejects
from .sized import Sized, as_column, z_of
from .supply_terms import SupplyTerms


class Targets:
    """Finds the levels that a group of stocks orders up to, from its outlook and supply terms."""

    def __init__(self, outlook: Outlook, supply_terms: SupplyTerms) -> None:
        self.outlook, self.supply_terms = outlook, supply_terms
        protection = supply_terms.protection
        self._z, self._percentage = z_of(protection.risk), protection.percentage
        self._tolerance = self._z - z_of(protection.tolerated_risk)
        self._shape, method = (len(outlook.items), outlook.replications), type(outlook.forecast)
        self._is_linear = method.total is Forecast.total and method.spread is Forecast.spread
        self._requirements: object = None
        self._timing: object = None
        self._sized: dict[int, Sized] = {}
        self._split: Split | None = None
        self.learner: Any = self
        """The one that learns from the days as they pass."""
        self.steady_from, self.period = 0, 1
        self.slack: Any = 0.0
        """How far below the last level found lies the one for the tolerated risk."""

    def under(self, supply_terms: SupplyTerms) -> "Targets":
        """The levels of the same stocks, were they supplied in another way."""
        other = type(self)(self.outlook, supply_terms)
        other.learner = self
        return other

    def widening(self) -> Any:
        """The sd that its latest level allowed for, over the one that its forecast claimed."""
        return 1.0

    def learn(self, orders: Quantities) -> None:
        """Called each morning, with the orders that have fallen due."""

    def on(self, review: int) -> Sized:
        """The sizing for a review day. It is cached until the demand or the timing changes."""
        requirements, timing = self.outlook.requirements, self.supply_terms.timing
        if requirements is not self._requirements or timing is not self._timing:
            self._requirements, self._timing, self._sized = requirements, timing, {}
            self.steady_from = max(timing.steady_from, *(r.steady_from for r in requirements))
            if allowance := self.supply_terms.allowance:
                self.steady_from = max(self.steady_from, allowance.steady_from)
            if overflow := self.supply_terms.overflow:
                self.steady_from = max(self.steady_from, overflow.route.lead_time.steady_from)
            ahead = self.supply_terms.ahead
            self.steady_from = max([self.steady_from, *(each.steady_from for each in ahead)])
            self.period = math.lcm(
                timing.period, *(each.period for each in (*requirements, *ahead))
            )
        steady = self.steady_from
        key = review if review < steady else steady + (review - steady) % self.period
        sized = self._sized.get(key)
        if sized is None:
            sized = self._sized[key] = self._size(review)
        return sized

    def opp_positions(self, review: int) -> list[OppPosition]:
        """Where each stock lies from the order penetration point: its lags and its class."""
        timing = self.supply_terms.timing
        return [classify(r.terms, timing, review) for r in self.outlook.requirements]

    def cover(self, review: int) -> Any:
        """The firm demand in the window, plus the level for the rest."""
        sized = self.on(review)
        level = self.level(sized, review)
        return self.with_firm(level, sized, review) if self.outlook.has_firm else level

    def with_firm(self, total: Any, sized: Sized, review: int) -> Any:
        """`total` and the firm demand that counts in a review's window."""
        ignored = [review + days for days in sized.ignored] if sized.ignored else ()
        return self.outlook.plus_firm(total, review + sized.days_ahead, ignored)

    def level(self, sized: Sized, review: int) -> Any:
        """The level for the part of a review's window that is not firm. It also sets `slack`."""
        self.slack = sized.slack
        if not sized.is_by_moments:
            return sized.fixed
        if self._percentage is not None:
            return self.moments(sized, review)[0] * (1 + self._percentage / 100) + sized.fixed
        if self._tolerance:
            self.slack = self._tolerance * np.sqrt(self.moments(sized, review)[1])
        if self._is_linear and sized.is_linear and sized.split is None:
            forecast = self.outlook.forecast
            return sized.level(forecast.mean, forecast.variance, True)
        mean, variance = self.moments(sized, review)
        if not getattr(mean, "shape", ()) == getattr(variance, "shape", ()) == self._shape:
            mean, variance = mean + np.zeros(self._shape), variance + np.zeros(self._shape)
        return sized.level(mean, variance, False)

    def moments(self, sized: Sized, review: int) -> tuple[Any, Any]:
        """The mean and variance of the window's part that is not firm."""
        if not sized.is_forecast:
            mean, variance = sized.mean, sized.variance
        else:
            mean, variance = self._forecast(sized)
            if sized.split is not None and self.learner is self:
                self._split = self._split or Split(self.outlook)
                moved = self._split.correction(review, review + sized.days_ahead, sized.skipped)
                mean = mean + np.maximum(moved, -np.maximum(mean, 0)) * sized.split
            if sized.has_law:
                mean, variance = mean + sized.mean, variance + sized.variance
        if not sized.estimated:
            return mean, variance
        if len(sized.rows) == 1 and not sized.is_forecast:
            return self._estimate(sized.estimated[0][1], review - sized.review)
        zeros = np.zeros((len(sized.rows), self.outlook.replications))
        mean, variance = mean + zeros, variance + zeros
        for row, coverage in sized.estimated:
            moments = self._estimate(coverage, review - sized.review)
            mean[row : row + 1] += moments[0]
            variance[row : row + 1] += moments[1]
        return mean, variance

    def _forecast(self, sized: Sized) -> tuple[Quantities, Quantities]:
        forecast = self.outlook.forecast
        variance = forecast.spread(sized.most_days)
        if sized.is_plain:
            return forecast.total(sized.days), variance
        mean = self.outlook.forecast_over(sized.skipped, sized.days) * sized.raised
        variance = (variance + sized.days_variance * forecast.mean**2) * sized.raised
        if sized.rows[0].under_way:
            return self._with_forecast_rejects(mean, variance, sized)
        if rate := self.supply_terms.protection.defects:
            # This morning's orders need no cover, but they have rejects like the firm days.
            firm = np.maximum((sized.skipped + 1) * forecast.mean, 0)
            rejects: tuple[Any, Any] = with_rejects(np.maximum(mean, 0), variance, firm, rate)
            return rejects
        return mean, variance

    def _with_forecast_rejects(self, mean: Any, variance: Any, sized: Sized) -> tuple[Any, Any]:
        forecast = self.outlook.forecast
        is_open = as_column([row.unannounced is not None for row in sized.rows])
        daily = is_open * np.maximum(forecast.mean, 0)
        behind = [
            (chance, days * daily, is_open * forecast.spread(days))
            for chance, days, _ in sized.rows[0].under_way
        ]
        rejects = rejects_among(*mixed_moments(behind), self.supply_terms.protection.defects)
        return mean + rejects[0], variance + rejects[1]

    def _estimate(self, row: Coverage, days_later: int) -> tuple[Any, Any]:
        protection, found = self.supply_terms.protection, []
        if len(row.estimated) == 1 and not protection.defects:
            return self._summed(row.estimated[0][2], days_later)
        for chance, firm, window in row.estimated:
            mean, variance = self._summed(window, days_later)
            if rate := protection.window_defects:
                mean, variance = with_rejects(np.maximum(mean, 0), variance, firm, rate)
            found.append((chance, mean, variance))
        mean, variance = mixed_moments(found)
        if not row.under_way:
            return mean, variance
        behind = mixed_moments(
            [(chance, *self._summed(draws, days_later)) for chance, _, draws in row.under_way]
        )
        rejects = rejects_among(np.maximum(behind[0], 0), behind[1], protection.defects)
        return mean + rejects[0], variance + rejects[1]

    def _summed(self, window: Sequence[Draws], days_later: int) -> tuple[Any, Any]:
        total: Any = None
        for draws in window:
            part = self.outlook.moments(draws.later(days_later))
            total = part if total is None else (total[0] + part[0], total[1] + part[1])
        return total or (0.0, 0.0)

    def _size(self, review: int) -> Sized:
        supply_terms, requirements = self.supply_terms, self.outlook.requirements
        timing, protection = supply_terms.timing, supply_terms.protection
        margins = [None] * len(requirements)
        if supply_terms.margin:
            classes = [opp_position.opp_class for opp_position in self.opp_positions(review)]
            margins = [supply_terms.margin if c == "uncontrolled" else None for c in classes]  # type: ignore[misc]
        held_back = self._held_back(review)
        rows = [
            by_column(
                cover,
                requirement,
                timing,
                review,
                protection,
                margin,
                shortfall,
                supply_terms.scheduled,
            )
            for requirement, margin, shortfall in zip(requirements, margins, held_back, strict=True)
        ]
        if supply_terms.ahead:
            early = zip(rows, supply_terms.built_ahead(review), strict=True)
            rows = [row._replace(ahead=ahead) for row, ahead in early]
        if supply_terms.allowance:
            rows = supply_terms.allowance.raised(rows, requirements, timing, review, protection)
        raised = [(1 + m.volume) * (1 + m.shares) if m else 1.0 for m in margins]
        sized = Sized(review, timing.window_end(review), rows, protection, raised)
        split = [_is_split(*pair) for pair in zip(rows, requirements, strict=True)]
        sized.split = as_column(split) if any(split) else None
        return sized

    def _held_back(self, review: int) -> list[Shortfall | None]:
        supply_terms = self.supply_terms
        demand = self.outlook.requirements, self.outlook.usual, supply_terms.timing, review
        if overflow := supply_terms.overflow:
            cut = overflow.capacity, overflow.share, supply_terms.overflow_delay(review)
            return overflows(*demand, cut, supply_terms.protection.defects)
        if supply_terms.shortfalls:
            return list(supply_terms.shortfalls)
        return shortfalls(*demand, supply_terms.capacity, supply_terms.protection.defects)


def _is_split(row: Coverage, requirement: Requirement) -> bool:
    """Whether users that order daily and announce no law are firm to different days."""
    days = row.unannounced
    if not days or days.days == days.most_days or days.days_variance or row.ignored:
        return False
    return all(
        not (t.source or t.dating) and t.reach.is_constant and t.settled >= 0
        for t in requirement.terms
    )
