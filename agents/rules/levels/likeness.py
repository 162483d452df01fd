"""Which reviews have the same level, where closures keep the days from simply repeating."""

from collections.abc import Hashable, Sequence

from ....protocols.requirements import Requirement
from .quantiles import Protection
from .timing import Timing


class Likeness:
    """Describes a review by the working days in its window, which is all that `cover` reads.

    That holds for laws that are the same on every working day, and for a rule that uses every
    firm day and meets no rejects.
    """

    def __init__(self, requirements: Sequence[Requirement], timing: Timing) -> None:
        terms = (term for each in requirements for term in each.terms)
        self._terms = list({(term.source is None, term.dates): term for term in terms}.values())
        self._plans = [each.standing for each in requirements if not each.standing.is_constant]
        self._timing = timing

    @classmethod
    def of(
        cls, requirements: Sequence[Requirement], timing: Timing, protection: Protection
    ) -> "Likeness | None":
        """None where it does not hold, or where there are no closed days."""
        sources = [term.source for each in requirements for term in each.terms if term.source]
        is_plain = all(each.laws.is_constant and each.kind != "revised" for each in sources)
        is_plain = is_plain and all(each.lump_change.is_constant for each in requirements)
        is_plain = is_plain and not any(lead.overtaking for lead in timing.lead.values)
        is_dated = all(term.dating for each in requirements for term in each.terms)
        is_usual = protection.firm_days == "all" and not protection.defects
        return cls(requirements, timing) if is_plain and is_dated and is_usual else None

    def __call__(self, review: int) -> Hashable:
        timing = self._timing
        end, lead = timing.window_end(review), timing.lead(review + timing.review(review))
        found: list[Hashable] = [end - review, lead]
        found += [plan(end) - plan(review) for plan in self._plans]
        lasts = [end + days - lead.covered for days, _ in lead.cases]
        for term in self._terms:
            calendar, known = term.calendar, term.known_through(review)
            start = calendar.number(review)
            found += calendar.next_open(known + 1) - review, calendar.number(known) - start
            found += [calendar.number(term.reached(last)) - start for last in lasts]
            if term.source is None:
                decided = term.decided_through(review)
                found += decided - review, calendar.is_open(review)
                found += map(term.days_ahead, (review, decided, *lasts))
                found += [calendar.number(last) - start for last in lasts]
        return tuple(found)
