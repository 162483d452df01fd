"""How the stocks that share a capacity plan for it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...network.calendars import Calendar
from ...network.columns import by_column, by_row
from ...network.daily import Daily, tabulate
from ...network.fields import ROUNDING, Floats, Quantities
from ...network.timeline import Timeline
from ...protocols.requirements import NOTHING
from ..checks.policy import orders_up_to_cover
from ..rules.levels.build_ahead import against_chance, latest_plan
from ..rules.levels.capacity import (
    Shortfall,
    UsualOrder,
    held_back,
    is_dated,
    usual_demand,
    usual_order,
)
from .group import StockGroup
from .sized import z_of


class Limit(NamedTuple):
    """A plant's or a link's capacity, as some of its stocks have it."""

    capacity: Timeline[Any]  # in a day of production, or in one delivery
    share: float  # of it that these stocks can count on
    calendar: Calendar | None  # the days of production. A link has a delivery for each review
    is_stopped: Callable[[StockGroup, int, int], bool]  # for a group's decision, as known on a day
    used_on: Callable[[int], int] = int  # the day on which a decision draws on it


class _Steps(NamedTuple):
    """The days on which the capacity can be used."""

    days: list[int]
    capacities: Floats
    can_start: Floats  # steps x stocks
    ends: list[list[int]]  # by group and step, the last day of demand that cannot wait for the next
    planned: (
        Any  # from the second step on, the changes of the customers' stocks, which no booking has
    )


class CapacityPlan:
    """Raises the levels of stocks that share a capacity, so that it leaves none of them short.

    It holds three things: what the capacity usually holds back by chance; what the mean demand
    asks ahead of a closure or a peak; and what firm demand asks beyond those two. Stocks whose
    rule has no level to raise only take up capacity.
    """

    def __init__(
        self, groups: Sequence[StockGroup], efforts: Sequence[float], limit: Limit
    ) -> None:
        """`efforts` has what one unit of each stock's need takes of the capacity."""
        self._groups, self._efforts, self._limit = groups, np.array(efforts, dtype=float), limit
        self.group = groups[0]
        edges = accumulate((len(group.items) for group in groups), initial=0)
        self._rows = [slice(*pair) for pair in pairwise(edges)]
        self._builds = np.array([g.builds_ahead for g in groups for _ in g.items], dtype=float)
        self.share = limit.share
        self._basis: list[object] = []
        self._steps_by_phase: dict[tuple[int, int], _Steps] = {}
        self._steady_from, self._period, self._plans_all = 0, 1, False

    def prepare(self, day: int) -> None:
        """Open the groups' day, and plan again if their outlook or the capacity has changed."""
        for group in self._groups:
            group.open(day)
        pairs = zip(self._inputs(), self._basis, strict=False)
        if day == 1 or day in self._limit.capacity.news_days or any(a is not b for a, b in pairs):
            self._plan(day)
            self._basis = self._inputs()
        if self._plans_all and any(g.outlook.has_firm or g.peaks for g in self._groups):
            self._follow_firm_demand(day)

    def decide(self, day: int) -> None:
        """It orders nothing itself."""

    def can_wait(self, today: int) -> Quantities:
        """How much of what each stock has launched need not have started by tonight."""
        steps, shift = self._coming_steps(today, today)
        parts = []
        for group, rows, ends in zip(self._groups, self._rows, steps.ends, strict=True):
            if not orders_up_to_cover(group.policy):
                parts.append(np.zeros_like(group.position))
                continue
            terms, outlook = group.supply_terms, group.outlook
            end = ends[bisect_left(steps.days, today - shift)] + shift
            later = outlook.expected(terms.timing.window_end(today)) - outlook.expected(end)
            early = by_row(terms.built_ahead(today)) - by_row(
                [each(today) for each in self._daily[rows]]
            )
            parts.append(np.floor(group.position - group.cover() + later + early + ROUNDING))
        return np.concatenate(parts).clip(0)

    def _inputs(self) -> list[object]:
        return [x for g in self._groups for x in (g.outlook.requirements, g.supply_terms.timing)]

    def _plan(self, today: int) -> None:
        limit, groups = self._limit, self._groups
        self._capacity = limit.capacity.course(today)
        requirements = [each for group in groups for each in group.outlook.requirements]
        tables: list[Any] = [
            *requirements,
            *(g.supply_terms.timing for g in groups),
            self._capacity,
        ]
        steady = max(each.steady_from for each in tables)
        period = math.lcm(*(each.period for each in tables))
        self._steady_from, self._period, self._steps_by_phase = steady, period, {}
        # Without closed days, a link's levels allow for its seasons and for chance by themselves.
        dated = (is_dated(g.outlook.requirements, g.supply_terms.timing) for g in groups)
        self._plans_all = limit.calendar is not None or any(dated)
        is_seasonal = period > math.lcm(*(group.supply_terms.timing.period for group in groups))
        if not self._plans_all and (is_seasonal or not steady):
            for group in groups:
                group.supply_terms.plan_for_capacity((), ())
            return
        last = max(steady, today) + max(g.supply_terms.timing.longest_review for g in groups)
        timings = [group.supply_terms.timing for group in groups]
        # A steady start asks what the reviews before the run had built ahead.
        first = today if today > 1 else min(t.last_review(-t.longest_lead) - 1 for t in timings)
        steps = self._steps(today, first, last + (2 * period if period > 1 else 2))
        needs = np.array(
            [
                [0.0, *(usual_demand(each, *days) for days in pairwise(ends))]
                for group, ends in zip(groups, steps.ends, strict=True)
                for each in group.outlook.requirements
            ]
        ).T
        usual = self._usual_order(steps, last, period)
        capacity = limit.share * self._capacity.values[-1]
        shortfalls = self._shortfalls(usual, capacity)
        ahead = self._ahead(steps, needs, usual, capacity)
        self._daily = [self._by_day(steps, each, last) for each in ahead.T]
        for group, rows in zip(groups, self._rows, strict=True):
            if group.builds_ahead:
                by_review = [self._by_review(group, each) for each in self._daily[rows]]
                group.supply_terms.plan_for_capacity(
                    by_review, shortfalls[rows] if limit.calendar else ()
                )
        self._held = by_row(
            [
                found[1] * by_column(type(found[0]).quantile, found[0], risk) if found else 0.0
                for found, risk in zip(shortfalls, self._risks(), strict=True)
            ]
        )

    def _risks(self) -> list[float]:
        return [g.supply_terms.protection.risk for g in self._groups for _ in g.items]

    def _steps(self, today: int, first: int, last: int) -> _Steps:
        limit, timings = self._limit, [group.supply_terms.timing for group in self._groups]

        def is_step(day: int) -> bool:
            calendar = limit.calendar
            return calendar.is_open(day) if calendar else any(t.is_review(day) for t in timings)

        first = min(timing.last_review(first) for timing in timings)
        days = [day for day in range(first, last + 1) if is_step(day)]
        days.append(next(day for day in range(last + 1, last + 10**6) if is_step(day)))
        ends, can_start = [], []
        for group, timing in zip(self._groups, timings, strict=True):
            following = days[1:] if limit.calendar else map(timing.next_review, days[1:])
            arrivals = (day + timing.lead(day).covered - 1 for day in following)
            ends.append(list(accumulate(arrivals, max)))
            can = [
                (limit.calendar is not None or timing.is_review(day))
                and not limit.is_stopped(group, day, today)
                for day in days[:-1]
            ]
            can_start += [can] * len(group.items)
        capacities = [limit.share * self._capacity(limit.used_on(day)) for day in days[:-1]]
        starts = np.array(can_start, dtype=float).T.copy()
        planned = [
            np.diff([each.standing(day) + each.usually_ahead(day) for day in own])
            for group, own in zip(self._groups, ends, strict=True)
            for each in group.outlook.requirements
        ]
        usable = np.array(capacities) * starts.any(axis=1)
        return _Steps(days[:-1], usable, starts, ends, np.transpose(planned)[..., None])

    def _usual_order(self, steps: _Steps, last: int, period: int) -> UsualOrder:
        """The load of a step, once all that is announced has taken effect."""
        within = [n for n, day in enumerate(steps.days) if last < day <= last + period]
        rows = [
            (each.scaled(effort), usual._replace(variance=usual.variance * effort), ends)
            for group, own, ends in zip(self._groups, self._rows, steps.ends, strict=True)
            for each, usual, effort in zip(
                group.outlook.requirements, group.outlook.usual, self._efforts[own], strict=True
            )
        ]
        return usual_order([(*row[:2], row[2][within[0] - 1 : within[-1] + 1]) for row in rows])

    def _shortfalls(self, usual: UsualOrder, capacity: float) -> list[Shortfall | None]:
        """A link's stocks find theirs again, since its defects count in that."""
        law = held_back(usual, int(capacity + 1e-9), 0)
        parts = zip(usual.parts, self._efforts.tolist(), strict=True)
        return [(law, part / effort) if law and part else None for part, effort in parts]

    def _ahead(self, steps: _Steps, needs: Floats, usual: UsualOrder, capacity: float) -> Floats:
        """Steps x stocks."""
        efforts, builds = self._efforts, self._builds
        loads = (needs * efforts).sum(axis=1)
        if np.ptp(loads[1:]) < 1e-9 and np.ptp(steps.capacities) < 1e-9 and steps.can_start.all():
            return np.zeros_like(needs)
        left = np.maximum(steps.capacities - (needs * efforts * (1 - builds)).sum(axis=1), 0.0)
        given = (needs * builds)[..., None].copy(), efforts, left, steps.can_start
        sure = latest_plan(*given)
        lumps = by_row([each.lump for group in self._groups for each in group.outlook.requirements])
        if lumps.any():  # a full plant could not make up for a customer's rounding
            sure = latest_plan(*given, least=(sure + np.ceil(lumps)) * (sure > 0))
        mean, variance = usual.moments
        if not (mean and variance and self._plans_all):
            return sure[..., 0]
        risk = min(risk for risk, own in zip(self._risks(), builds, strict=True) if own)
        windows = [group.window for group in self._groups for _ in group.items]
        spreads = [each.variance for group in self._groups for each in group.outlook.usual]
        window_variance = float((efforts**2 * spreads * np.maximum(windows, 0)).sum())
        extra = against_chance(
            loads,
            steps.capacities,
            (mean, capacity),
            variance / mean,
            window_variance,
            risk,
            z_of(risk),
        )
        found: Floats = sure[..., 0] + np.rint(np.outer(extra, usual.parts / efforts))
        return found

    def _by_day(self, steps: _Steps, ahead: Floats, last: int) -> Daily[float]:
        if not ahead.any():
            return NOTHING
        held = ahead.tolist()
        return tabulate(
            lambda day: held[bisect_right(steps.days, day) - 1],
            steps.days[0],
            last + 1,
            self._period,
        )

    def _by_review(self, group: StockGroup, ahead: Daily[float]) -> Daily[float]:
        """A review provides for the days until the next."""
        timing = group.supply_terms.timing
        if ahead.is_constant or timing.is_daily:
            return ahead
        first, last = (
            ahead.first - timing.longest_review,
            max(ahead.steady_from, timing.steady_from),
        )
        return tabulate(
            lambda day: ahead(timing.next_review(day + 1) - 1), first, last, self._period
        )

    def _follow_firm_demand(self, today: int) -> None:
        """What is booked is sure to be needed, whatever the law said."""
        booked = [group.outlook.firm() for group in self._groups]
        last = max((day for each in booked for day, _, _ in each), default=today)
        steps, shift = self._coming_steps(today, last)
        needs = np.zeros((len(steps.days), len(self._efforts), self._groups[0].position.shape[1]))
        for firm, rows, ends in zip(booked, self._rows, steps.ends, strict=True):
            for day, quantities, _ in firm:
                needs[bisect_left(ends, day - shift), rows] += quantities
        needs[1:] += steps.planned
        ahead = latest_plan(needs, self._efforts, steps.capacities, steps.can_start) - self._held
        has_peak = bool((ahead > 0).any())
        for group, rows in zip(self._groups, self._rows, strict=True):
            timing, peaks = group.supply_terms.timing, {}
            review = timing.next_review(today)
            while has_peak and group.builds_ahead and review <= last:
                following = timing.next_review(review + 1)
                more = ahead[bisect_left(steps.days, following - shift) - 1, rows]
                more = np.ceil(more - by_row(group.supply_terms.built_ahead(review))).clip(0)
                if more.any():
                    peaks[review] = more
                review = following
            group.set_peaks(peaks)

    def _coming_steps(self, today: int, last: int) -> tuple[_Steps, int]:
        """Those through `last`, as of an earlier day that was alike, and the days since that."""
        steady = self._steady_from + max(g.supply_terms.timing.longest_review for g in self._groups)
        shift = max(today - steady - 1, 0) // self._period * self._period
        key = today - shift, last - shift
        if key not in self._steps_by_phase:
            if not shift:
                self._steps_by_phase.clear()
            self._steps_by_phase[key] = self._steps(today, key[0], key[1] + 1)
        return self._steps_by_phase[key], shift
