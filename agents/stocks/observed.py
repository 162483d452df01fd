"""Levels that rest on the observed errors of a stock's forecasts, wherever its law is not sure."""

import copy
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...network.columns import ColumnsDiffer, PerColumn, in_column
from ...network.fields import Quantities
from ...protocols.requirements import Requirement
from ..demand.outlook import Outlook
from ..placement import nothing
from ..rules.levels.coverage import Coverage
from ..rules.levels.random_window import Lengths, level_over
from ..rules.levels.window import rhythm_of, unknown_spans, usual_mean
from .sized import Sized, as_column
from .supply_terms import SupplyTerms
from .targets import Targets

if TYPE_CHECKING:
    from ..rules.learning.errors import WindowErrors

_OVERLAP = 0.7  # windows of n days that start daily tell as much as one in 0.7 n days would
_LONGEST_RHYTHM = 60


class _Guessed(NamedTuple):
    """The rows of one review day whose window holds a forecast, in place of a sure law."""

    rows: Any  # a column of 1 and 0, or None for all
    planned: Any  # the changes of stock that the customers have announced
    fixed: Any  # what they hold besides the forecast and its errors
    has_fixed: bool
    lengths: dict[Lengths, list[int]]  # the rows by the law of their window, if that is random
    rhythm: int  # the days after which the customers' reviews repeat, as far as they have told


class ObservedTargets(Targets):
    """Levels whose safety stock comes from the errors that the forecast has really made.

    At each review it notes the demand that it expects, and later sets the real one beside it. The
    errors are those of the longest window that the risk covers, with no rejects. A random lead
    time, defects and a capacity have known laws, and are added to them.
    """

    errors: "WindowErrors | None" = None

    def __init__(self, outlook: Outlook, supply_terms: SupplyTerms) -> None:
        super().__init__(outlook, supply_terms)
        self._guessed: dict[Sized, _Guessed | None] = {}
        self._plain: tuple[object, Targets | None] = None, None
        self._claimed: tuple[Any, Any] | None = None
        self._today: tuple[int, Any] = 0, None
        self._demand = nothing(len(outlook.items), outlook.replications)  # since it began to learn

    def learn(self, orders: Quantities) -> None:
        outlook, timing, today = self.outlook, self.supply_terms.timing, self.outlook.today
        if self.errors:
            if outlook.forecast.has_new_pattern is not None:
                self.errors.forget_shape(outlook.forecast.has_new_pattern)
            sold = outlook.sold()
            if sold is None:
                self._demand = self._demand + orders
                self.errors.close(today, self._demand)
            else:  # end demand comes in the evening, so only yesterday is complete
                through_yesterday = self._demand + sold
                self.errors.close(today - 1, through_yesterday)
                self._demand = through_yesterday + orders
        if not timing.is_review(today):
            return
        sized = self.on(today)
        if guessed := self._guessed[sized]:
            mean, variance, errors = self._forecast_for(today, guessed)
            owed = self._demand + guessed.planned if guessed.has_fixed else self._demand
            known = self.with_firm(owed, sized, today)
            length = sized.days_ahead + outlook.has_end_demand
            worth = min(timing.review(today) / max(_OVERLAP * length, 1), 1)
            days = range(today, today + sized.days_ahead + 1)
            found = errors.open(days, worth, guessed.rhythm, guessed.rows, known, mean)
            self._today = today, (mean, *found)
            self._claimed = guessed.rows, variance

    def widening(self) -> Any:
        if self._claimed is None:
            return 1.0
        (rows, variance), (_, safety, sd) = self._claimed, self._today[1]
        sd = np.maximum(safety, 0.0) / self._z if self._z > 1 else sd
        is_known = (variance > 0) * (1 if rows is None else rows)
        return np.where(is_known, sd / np.sqrt(np.maximum(variance, 1e-9)), 1.0)

    def level(self, sized: Sized, review: int) -> Any:
        guessed = self._guessed[sized]
        if guessed is None or not (self.learner is self or self.learner.errors):
            return super().level(sized, review)
        if self._today[0] == review:
            mean, safety, sd = self._today[1]
        else:
            mean, _, errors = self._forecast_for(review, guessed)
            safety, sd = errors.safety(mean)
        level = mean + safety
        if self._plain[1]:
            level, sd = self._with_supply(sized, review, guessed, mean, safety, sd)
        level = level + guessed.fixed if guessed.has_fixed else level
        slack = self._tolerance and self._tolerance * sd
        if guessed.rows is not None:
            level = np.where(guessed.rows, level, super().level(sized, review))
            slack = np.where(guessed.rows, slack, self.slack)
        self.slack = slack
        return level

    def _forecast_for(self, review: int, guessed: _Guessed) -> tuple[Any, Any, "WindowErrors"]:
        mean, variance = self._expected(review)
        errors = self.learner._started(mean, variance)
        if guessed.rhythm > 1 and self.learner is self:
            mean = mean + errors.bias(review, guessed.rhythm)
        return mean, variance, errors

    def _expected(self, review: int) -> tuple[Quantities, Any]:
        """The mean and variance of the window's part that is not firm, with a plain supply."""
        if self._plain[0] is not self.supply_terms.timing:
            supply = _plain(self.supply_terms)
            plain = Targets(self.outlook, supply) if supply else None
            if plain and self.learner is not self:
                plain.learner = None
            self._plain = self.supply_terms.timing, plain
        targets = self._plain[1] or self
        sized = targets.on(review)
        mean, variance = targets.moments(sized, review)
        if self.errors is None and not sized.has_announced_days:
            # The textbook rule takes a partly firm day for a whole one, which is too high a start.
            variance = variance * np.clip(sized.days / np.maximum(sized.most_days, 1e-9), 0, 1)
        shape = len(self.outlook.items), self.outlook.replications
        return (mean if getattr(mean, "shape", ()) == shape else mean + np.zeros(shape)), variance

    def _started(self, mean: Quantities, variance: Any) -> "WindowErrors":
        """A row that has nothing to forecast yet starts as if it had one usual day."""
        if self.errors is None:
            from ..rules.learning.errors import WindowErrors

            usual = np.array(self.outlook.usual).T[..., None]
            mean, variance = np.where(mean > 0, np.broadcast_arrays(mean, variance), usual)
            risk, is_known = self.supply_terms.protection.risk, self.supply_terms.is_start_known
            self.errors = WindowErrors(mean, variance, risk, is_known)
        return self.errors

    def _with_supply(
        self, sized: Sized, review: int, guessed: _Guessed, mean: Any, safety: Any, sd: Any
    ) -> tuple[Quantities, Quantities]:
        """The level and its sd. What is not normal in the errors is kept as it was observed."""
        protection, added = self.supply_terms.protection, np.zeros_like(mean)
        unlike_normal = safety - self._z * sd
        if protection.defects or self.supply_terms.margin:
            added += self.moments(sized, review)[0] - mean
            for lengths, rows in guessed.lengths.items():
                added[rows] += mean[rows] * (1 - sum(chance * each for chance, each in lengths))
        if rate := protection.defects:
            widened = sd / (1 - protection.window_defects)
            sd = np.sqrt(widened**2 + np.maximum(added, 0) / (1 - rate))
        level = mean + self._z * sd
        for lengths, rows in guessed.lengths.items():
            level[rows] = _level_over(lengths, protection.risk, mean[rows], sd[rows])
        return level + unlike_normal + added, sd

    def _size(self, review: int) -> Sized:
        sized = super()._size(review)
        if not self._sized:  # the earlier ones are out of date
            self._guessed.clear()
        self._guessed[sized] = self._guessed_in(sized)
        return sized

    def _guessed_in(self, sized: Sized) -> _Guessed | None:
        review, end = sized.review, sized.review + sized.days_ahead
        rows, lengths = [], {}  # type: ignore[var-annotated]
        for number, (row, demand) in enumerate(
            zip(sized.rows, self.outlook.requirements, strict=True)
        ):
            spans = unknown_spans(demand.terms, review, end, row.ignored)
            rows.append(any(not s.term.source or s.term.source.is_guess for s in spans))
            if rows[-1] and len(row.ends) > 1 and (law := _lengths(row, demand, review, end)):
                lengths.setdefault(law, []).append(number)
        terms = [term for demand in self.outlook.requirements for term in demand.terms]
        rhythm = math.lcm(*(rhythm_of(t) for t in terms if not t.source or t.source.is_guess))
        rhythm = rhythm if rhythm <= _LONGEST_RHYTHM else 1
        if not any(rows) and rhythm == 1:
            return None
        fixed = as_column(
            [row.planned + row.ahead + self._held_for_limits(row) for row in sized.rows]
        )
        planned = as_column([row.planned for row in sized.rows])
        has_fixed = bool(np.any(fixed) or np.any(planned))
        return _Guessed(
            None if all(rows) else as_column(rows), planned, fixed, has_fixed, lengths, rhythm
        )

    def _held_for_limits(self, row: Coverage) -> float:
        """For a capacity, deliveries of a constant size, and orders that come out of turn."""
        if not (row.shortfall or self.supply_terms.allowance):
            return row.displaced
        level, _, mean, variance = row.announced
        return level - mean - self._z * np.sqrt(variance)


def _level_over(lengths: Lengths, risk: float, mean: Quantities, sd: Quantities) -> Quantities:
    if not isinstance(risk, PerColumn):
        return level_over(lengths, risk, mean, sd)
    level = np.empty_like(mean)
    for alike in ColumnsDiffer(risk.values).groups():
        level[:, alike] = level_over(
            lengths, in_column(risk, alike[0]), mean[:, alike], sd[:, alike]
        )
    return level


def _lengths(row: Coverage, demand: Requirement, review: int, end: int) -> Lengths:
    def usual(through: int) -> float:
        return max(usual_mean(list(unknown_spans(demand.terms, review, through, row.ignored))), 0)

    covered = usual(end)
    return tuple((p, round(usual(last) / covered, 9)) for last, p in row.ends if covered)


def _plain(supply_terms: SupplyTerms) -> SupplyTerms | None:
    """The same with a sure lead time, no defects and no margin, or None if it is so already."""
    timing, protection = supply_terms.timing, supply_terms.protection
    is_random = any(len(lead.cases) > 1 or lead.overtaking for lead in timing.lead.values)
    if not (is_random or protection.defects or supply_terms.margin):
        return None
    plain = copy.copy(supply_terms)
    plain.timing = timing.with_leads(
        lambda lead: lead._replace(cases=((lead.covered, 1.0),), overtaking=None)
    )
    plain.protection = replace(protection, defects=0, quantile="normal")
    plain.margin = plain.capacity = plain.overflow = plain.allowance = None
    plain.ahead = plain.shortfalls = ()
    return plain
