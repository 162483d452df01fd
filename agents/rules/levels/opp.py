"""The order penetration point and its extension (Camisullis, Giard and Mendy-Bilek 2011, 3.1.4)."""

from typing import Literal, NamedTuple

from ....network.calendars import WEEK
from ....protocols.requirements import Term
from .timing import Timing
from .window import unknown_spans

OppClass = Literal["to-order", "mixed", "to-stock", "uncontrolled"]


class OppPosition(NamedTuple):
    """Where a stock lies from the order penetration point: its lags to final use, and its class."""

    min_lag: int | None
    max_lag: int | None
    opp_class: OppClass


def lags_from(term: Term, timing: Timing, review: int) -> tuple[int, int] | None:
    """The fewest and the most days from this review's order to its final use."""
    if term.lags is None:
        return None
    soonest, latest = timing.lags(review)
    if term.dating:  # a weekend is in the way of one stage or of another, and not of each
        most = term.calendar.last_open(term.covered(review + latest)) - review
        return min(term.lags[0] + soonest, most), most
    return term.lags[0] + soonest, term.lags[1] + latest


def classify(terms: tuple[Term, ...], timing: Timing, first_review: int) -> OppPosition:
    """Whether a stock can be built to order, to stock or both, given what it is told.

    A day is firm if its lag is under the firm horizon, and forecast if under the forecast horizon.
    Demand of which nothing is announced is uncontrolled, unless the whole window is firm.
    """
    lags: list[int] = []
    some_firm = some_unknown = beyond = False
    for term, review in ((t, day) for t in terms for day in _reviews(t, timing, first_review)):
        if found := lags_from(term, timing, review):
            lags += found
            horizon = term.firm_through(review) - review if term.dating else term.horizon
            firm, unknown = found[0] <= horizon, found[1] > horizon
        elif term.source is None or term.source.kind == "estimated":  # told without its lags
            unknown = any(unknown_spans([term], review, timing.window_end(review)))
            firm = not unknown
        else:
            continue
        some_firm, some_unknown = some_firm or firm, some_unknown or unknown
        if term.source and found:
            beyond |= unknown and found[1] >= term.source.forecast_horizon
        elif term.source is None:
            beyond |= unknown
    opp_class: OppClass = "mixed" if some_firm else "to-stock"
    if beyond or not some_unknown:
        opp_class = "uncontrolled" if beyond else "to-order"
    return OppPosition(min(lags, default=None), max(lags, default=None), opp_class)


def _reviews(term: Term, timing: Timing, review: int) -> list[int]:
    """Closed days make the reviews of one week differ."""
    if term.dating and not timing.is_dated:
        return [day for day in range(review, review + WEEK) if timing.is_review(day)]
    return timing.reviews_like(review)


def local_class(notices: list[int], timing: Timing, review: int) -> OppClass:
    """The class by the direct customers' firm orders alone, each known so many days ahead."""
    soonest, latest = timing.lags(review)
    if all(latest <= notice for notice in notices):
        return "to-order"
    return "mixed" if any(soonest <= notice for notice in notices) else "to-stock"


def at_least_local(extended: OppClass, local: OppClass) -> OppClass:
    """The class by the signals, improved where the direct customers' firm orders allow.

    Orders that come early enough are firm, even for days that the line has not sequenced.
    """
    return local if local == "to-order" or extended == "to-stock" else extended
