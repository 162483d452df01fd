"""The stocks of a scenario: one item at one site, with its source and its settings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from ..calendars import WEEK, Calendar
from ..errors import InputError, suggest
from ..fields import Section, check_shares
from ..scenario.dates import first_day_named
from ..scenario.keys import Disruption, Line, Plant, Scenario, StockSettings
from ..timeline import Shift, Timeline, unchanging
from .changes import Changes
from .routes import Process, Route, process_of

StockKey = tuple[str, str]
_Settings = tuple[StockSettings, dict[str, str]]  # with the table that each was given in
_SETTINGS = frozenset(StockSettings.model_fields)


@dataclass(frozen=True, eq=False)
class Stock:
    """One item at one site: its settings, and the production or the links that refill it."""

    site: str
    item: str
    settings: StockSettings
    set_in: dict[str, str]  # the table that each setting came from
    review: Timeline[int]
    first_review: int
    process: Process | None
    routes: dict[Route, float]  # each with its share of the orders
    calendar: Calendar
    review_days: tuple[int, ...]  # the first day of each weekday of `review_on`, if it has that
    room: Timeline[float] | None = None  # the units a day that it can make, if it buys the rest
    overdue: int = 0  # what its suppliers owe it on day 1
    is_behind_replay: bool = False  # so that its usual demand is only an estimate

    @property
    def key(self) -> StockKey:
        """The site and the item, by which the network finds it."""
        return self.site, self.item

    @property
    def is_start_known(self) -> bool:
        """Whether its forecasts start from the true mean and variance of its end demand."""
        return not (self.is_behind_replay or self.settings.forecast_start)

    @property
    def ways(self) -> list[Process | Route]:
        """What usually refills it: its production, and the links that have a share."""
        made: list[Process | Route] = [self.process] if self.process and self.made_share else []
        return made + [route for route, share in self.routes.items() if share]

    @property
    def made_share(self) -> float:
        """The part of its need that its own production is to bring."""
        return max(round(1 - sum(self.routes.values()), 12), 0) if self.process else 0

    @property
    def is_limited(self) -> bool:
        """Whether its plant or one of its links has a capacity."""
        is_capped = any(route.link.capacity for route in self.routes)
        return is_capped or bool(self.process and self.process.is_limited)

    @property
    def is_periodic(self) -> bool:
        """Whether it is ever reviewed less often than on every working day."""
        is_weekly = 0 < len(self.review_days) < self.calendar.days_a_week
        return is_weekly or max(self.review.values) > 1

    @property
    def interval(self) -> float:
        """The usual days from one review to the next, closed days included."""
        if self.review_days:
            return WEEK / len(self.review_days)
        return (
            self.review.start / self.calendar.share
            if self.calendar.period > 1
            else self.review.start
        )

    def days_between_deliveries(self, route: Route) -> float:
        """In a usual week. Orders that wait for the supplier to open leave as one."""
        calendar, departures = self.calendar, route.departures
        if departures.period == 1 or self.review.start > 1:
            return max(self.interval, 1 / departures.share)
        days = self.review_days or filter(calendar.is_weekday, range(WEEK))
        weekdays = {departures.weekdays_through(day + route.wait - 1) for day in days}
        return WEEK / len({number % departures.days_a_week for number in weekdays})

    @property
    def has_uneven_supply(self) -> bool:
        """Whether closed days, named weekdays or announced disruptions shape its timing."""
        closing = (each.ever_closes for way in self.ways for each in (way.calendar, way.departures))
        return bool(self.review_days) or any(closing) or any(map(self.stops, self.ways))

    def stops(self, way: Process | Route) -> list[Disruption]:
        """The announced disruptions that keep its goods from coming that way."""
        return [each for each in way.stops if each.item in (None, self.item)]

    def where(self, setting: str) -> str:
        """The dotted key at which a setting was given, for a message."""
        return f"{self.set_in.get(setting, 'defaults')}.{setting}"


def stocks_of(
    scenario: Scenario, routes: list[Route], changes: Changes, calendars: Mapping[str, Calendar]
) -> dict[StockKey, Stock]:
    """A stock for each item that a site makes or buys."""
    bought: dict[str, dict[str, list[Route]]] = defaultdict(lambda: defaultdict(list))
    for route in routes:
        for item in route.link.items:
            bought[route.link.customer][item].append(route)
    stocks = {}
    _check_one_review(scenario.defaults.model_fields_set, "defaults")
    defaults = scenario.defaults, dict.fromkeys(scenario.defaults.model_fields_set, "defaults")
    for name, site in scenario.sites.items():
        made = site.makes if isinstance(site, Plant) else {}
        items = list(dict.fromkeys([*made, *bought[name]]))
        for item in site.stocks.keys() - set(items):
            problem = f'"{item}" is neither made nor bought by "{name}". {suggest(item, items)}'
            raise InputError(f"{_table(name, site)}.stocks", problem)
        of_site = _overlaid(defaults, site, _table(name, site))
        for item in items:
            ways = bought[name][item]
            settings = _cascade(name, site, item, ways, of_site)
            stocks[name, item] = _stock(
                name, item, ways, settings, scenario, changes, calendars[name]
            )
    return stocks


def _table(name: str, site: Line | Plant) -> str:
    return f"{'lines' if isinstance(site, Line) else 'plants'}.{name}"


def _stock(
    name: str,
    item: str,
    routes: list[Route],
    found: _Settings,
    scenario: Scenario,
    changes: Changes,
    calendar: Calendar,
) -> Stock:
    site, (settings, set_in) = scenario.lines.get(name) or scenario.plants[name], found
    weekdays = settings.review_on or []
    if settings.initial_backlog and settings.initial is None:
        settings = settings.model_copy(update={"initial": 0})
    review, first_review, process = settings.review, settings.first_review, None
    shifts = changes.shifts("line" if isinstance(site, Line) else "plant", name, "review")
    if isinstance(site, Plant) and item in site.makes:
        process = process_of(name, item, scenario, changes, calendar)
        if site.cycle:
            review, shifts, weekdays = site.cycle.length, [], []
            turn = ((process.recipe.launch_day or 1) - process.wait - 1) % review + 1
            first_review = calendar.day(turn)
    if weekdays:
        review = first_review = 1
    if first_review > (latest := calendar.day(review)):
        raise InputError(
            f"{set_in['first_review']}.first_review",
            f'is outside the first review period of "{item}" at "{name}". Give {latest} or less.',
        )
    for route in routes:
        shifts += changes.shifts("link", route.name, "review")
    if shifts:
        shifts.sort(key=lambda shift: shift.day)
        _check_no_overlap(shifts, name, item)
    reviews = Timeline(review, shifts) if shifts else unchanging(review)
    shares = _bought_shares(item, name, routes) if process else _shares(item, name, routes)
    days = {first_day_named(day, scenario.run.start): day for day in weekdays}
    for day, weekday in days.items():
        if not calendar.is_weekday(day):
            problem = f'"{name}" is never open on "{weekday}". Choose a day of its calendar.'
            raise InputError(f"{set_in['review_on']}.review_on", problem)
    if days and shifts:
        problem = f'names the weekdays of "{item}" at "{name}", whose `review` a change also sets.'
        raise InputError(f"{set_in['review_on']}.review_on", f"{problem} Keep one of the two.")
    timing = reviews, first_review
    return Stock(
        name, item, settings, set_in, *timing, process, shares, calendar, tuple(sorted(days))
    )


def _check_one_review(keys: set[str], where: str) -> None:
    if {"review", "review_on"} <= keys:
        raise InputError(f"{where}.review_on", "stands in place of `review`. Keep one of the two.")


def _overlaid(base: _Settings, layer: Section | None, where: str) -> _Settings:
    """With the settings that a nearer table gives. Stocks for which none does share `base`."""
    if layer is None or not (keys := layer.model_fields_set & _SETTINGS):
        return base
    settings, set_in = base
    _check_one_review(keys, where)
    given = {key: getattr(layer, key) for key in keys}
    if "review" in keys:
        given["review_on"] = None
    return settings.model_copy(update=given), set_in | dict.fromkeys(keys, where)


def _cascade(
    name: str, site: Line | Plant, item: str, routes: list[Route], found: _Settings
) -> _Settings:
    """A stock's settings, from those `found` for its site. The nearest table wins."""
    for route in routes:
        found = _overlaid(found, route.link, f"links.{route.name}")
    if item in site.stocks:
        found = _overlaid(found, site.stocks[item], f"{_table(name, site)}.stocks.{item}")
    settings, set_in = found
    if settings.tolerated_risk is not None and settings.tolerated_risk < settings.risk:
        raise InputError(
            f"{set_in['tolerated_risk']}.tolerated_risk",
            f'is below the risk of "{item}" at "{name}". Give {settings.risk:g} or more.',
        )
    return found


def _check_no_overlap(shifts: list[Shift], name: str, item: str) -> None:
    for earlier, later in pairwise(shifts):
        if later.day <= earlier.last_day and later != earlier:
            raise InputError(
                "changes",
                f'two of them set the review of "{item}" at "{name}" on day {later.day}. '
                "Keep one, or move one.",
            )


def _bought_shares(item: str, site: str, routes: list[Route]) -> dict[Route, float]:
    """Of an item that is also made. Production has the share that the links leave."""
    for route in routes:
        if route.link.share is None and not route.link.fallback:
            raise InputError(
                f"links.{route.name}.items",
                f'"{site}" both makes and buys "{item}". Give the link its `share` of the need, or '
                "`fallback = true` for what the plant has no room to make.",
            )
    if routes:
        where = f'links.{routes[-1].name}.share (for "{item}" at "{site}")'
        if sum(route.link.fallback for route in routes) > 1:
            raise InputError(where, "two links are its fallback. Keep one.")
        if (total := sum(route.link.share or 0 for route in routes)) > 1 + 1e-6:
            raise InputError(where, f"the shares sum to {total:.7g}. Change them to 1 or less.")
    return {route: route.link.share or 0.0 for route in routes}


def _shares(item: str, site: str, routes: list[Route]) -> dict[Route, float]:
    """Links with no `share` divide equally what the others leave. A fallback takes none."""
    if len(routes) < 2:
        return dict.fromkeys(routes, 1.0)
    where = f'links.{routes[-1].name}.share (for "{item}" at "{site}")'
    if sum(route.link.fallback for route in routes) > 1:
        raise InputError(where, "two links are its fallback. Keep one.")
    stated = {route: route.link.share or 0.0 for route in routes}
    unstated = [route for route in routes if route.link.share is None and not route.link.fallback]
    left = max(1 - sum(stated.values()), 0)
    shares = stated | {route: left / len(unstated) for route in unstated}
    check_shares(shares.values(), where)
    return shares
