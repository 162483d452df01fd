"""One stock's window on one review day, where its orders can overtake each other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ....network.laws.distribution import Distribution
from ....network.scenario.keys import Margin
from ....protocols.requirements import Requirement, Term
from .overtaking import effective_lead_time, in_whole_days, order_spacing, swapped_days
from .quantiles import Case, Protection, mixed_moments, total_of, with_margin
from .timing import Cases, Timing, cases_of
from .window import Span, Unannounced, all_spans, draws_in, usual_mean


@dataclass(frozen=True)
class Crossing:
    """The window of a stock whose orders can overtake each other.

    What it lacks at the window's end is what is late, less the firm demand that has come early.
    """

    terms: tuple[Term, ...]
    review: int
    interval: int
    drawn: Distribution
    leaves: int  # the day from which the time drawn is counted
    end: int  # the last day for which firm demand is ordered
    window_ends: Cases
    swaps_firm_days: bool

    @classmethod
    def of(
        cls,
        requirement: Requirement,
        timing: Timing,
        review: int,
        protection: Protection,
        ignored: Collection[int],
    ) -> "Crossing | None":
        """The window of one review, or None where the orders arrive in the order placed."""
        terms, interval = requirement.terms, timing.review(review)
        lead, end = timing.lead(review + interval), timing.window_end(review)
        if lead.overtaking is None:
            return None
        drawn = lead.overtaking.exact
        leaves = end + 1 - interval - lead.covered + lead.typical - round(drawn.mean)
        orders = (drawn.end - drawn.start) // interval + 1 if requirement.period > 1 else 1
        lasts = range(end, end + orders * interval, interval)
        means = [usual_mean(list(all_spans(terms, last - interval, last))) for last in lasts]
        spacing = order_spacing(means, interval, max(protection.lot, requirement.lump + 1))
        law = effective_lead_time(drawn, spacing)
        ends = cases_of(law, leaves + interval - 1, protection.timing_risk)
        soonest = leaves + drawn.start
        swaps = any(term.reached(soonest + 1) <= term.known_through(review) for term in terms)
        swaps = swaps and not ignored and protection.percentage is None
        return cls(terms, review, interval, drawn, leaves, end, ends, swaps)

    def cases(self, in_turn: Sequence[Case], margin: Margin | None) -> tuple[Case, ...]:
        """The announced demand, from the cases that would hold if no firm days were swapped."""
        terms, cases = [term for term in self.terms if term.source], []
        for (through, _), case in zip(self.window_ends, in_turn, strict=True):
            for chance, swapped in in_whole_days(self._swapped(terms, through)):
                late, early = [], []
                for term, days in zip(terms, swapped, strict=True):
                    ordered, last = self._ordered(term), term.reached(through)
                    late.append(Span(term, ordered + 1, max(last, ordered) + days))
                    early.append(Span(term, min(last, ordered) + 1 - days, ordered))
                draws, spare = (draws_in(s for s in x if s.first <= s.last) for x in (late, early))
                draws = [with_margin(each, margin) for each in draws] if margin else draws
                cases.append(
                    Case(case.chance * chance, total_of(draws), case.firm, total_of(spare))
                )
        return tuple(cases)

    def unannounced(self, in_turn: Unannounced, protection: Protection) -> Unannounced:
        """The days to forecast. They are negative where more firm days come early than late."""
        found = self._swapped_unannounced(in_turn) if self.swaps_firm_days else in_turn
        if protection.z <= 0:
            return found
        # The number of orders outstanding is skewed, so z sd may fall short of its quantile.
        mean_end = sum(through * chance for through, chance in self.window_ends)
        least = (max(self.end - mean_end, 0) / protection.z) ** 2
        is_random = found.days_variance > 0
        return found._replace(days_variance=max(found.days_variance, least * is_random))

    def _swapped_unannounced(self, in_turn: Unannounced) -> Unannounced:
        terms = [term for term in self.terms if term.source is None]
        total = sum(term.weight for term in terms)
        if not total:
            return in_turn
        cases, most = [], 0.0
        for through, chance in self.window_ends:
            days = [term.reached(through) - self._ordered(term) for term in terms]
            swapped = self._swapped(terms, through)
            most += chance * max(abs(n) + 2 * k for n, k in zip(days, swapped, strict=True))
            mean = sum(term.weight * n for term, n in zip(terms, days, strict=True)) / total
            cases.append((chance, mean, 0.0))
        mean, variance = mixed_moments(cases)
        return Unannounced(mean, most, variance, in_turn.skipped + in_turn.days - mean)

    def _ordered(self, term: Term) -> int:
        """The last day of end demand that is ordered as firm."""
        return min(term.known_through(self.review), term.reached(self.end))

    def _swapped(self, terms: Sequence[Term], through: int) -> list[float]:
        window, whole = through + 1 - self.leaves, self.end + 1 - self.leaves
        firm = [whole - term.reached(self.end) + self._ordered(term) for term in terms]
        by_firm = {n: swapped_days(self.drawn, self.interval, window, n) for n in set(firm)}
        return [by_firm[days] for days in firm]
