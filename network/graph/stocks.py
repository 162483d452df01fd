"""The stocks of a scenario: one item at one site, with its source and its settings."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ..errors import InputError, suggest
from ..fields import Section, check_shares
from ..scenario.keys import Line, Plant, Scenario, StockSettings
from ..timeline import Shift, Timeline
from .changes import Changes
from .routes import Process, Route, process_of

StockKey = tuple[str, str]
_SETTINGS = frozenset(StockSettings.model_fields)


@dataclass(frozen=True, eq=False)
class Stock:
    site: str
    item: str
    settings: StockSettings
    set_in: dict[str, str]  # the table that each setting came from
    review: Timeline[int]
    first_review: int
    process: Process | None
    routes: dict[Route, float]  # each with its share of the orders
    is_behind_replay: bool = False  # so that its usual demand is only an estimate

    @property
    def key(self) -> StockKey:
        return self.site, self.item

    @property
    def is_start_known(self) -> bool:
        """Whether its forecasts start from the true mean and variance of its end demand."""
        return not (self.is_behind_replay or self.settings.forecast_start)

    @property
    def ways(self) -> list[Process | Route]:
        """What usually refills it: its production, or the links that have a share."""
        return [self.process] if self.process else [r for r, share in self.routes.items() if share]

    def where(self, setting: str) -> str:
        return f"{self.set_in.get(setting, 'defaults')}.{setting}"


def stocks_of(scenario: Scenario, routes: list[Route], changes: Changes) -> dict[StockKey, Stock]:
    bought: dict[str, dict[str, list[Route]]] = defaultdict(lambda: defaultdict(list))
    for route in routes:
        for item in route.link.items:
            bought[route.link.customer][item].append(route)
    stocks = {}
    for name, site in scenario.sites.items():
        made = site.makes if isinstance(site, Plant) else {}
        items = list(dict.fromkeys([*made, *bought[name]]))
        for item in site.stocks.keys() - set(items):
            problem = f'"{item}" is neither made nor bought by "{name}". {suggest(item, items)}'
            raise InputError(f"{_table(name, site)}.stocks", problem)
        for item in items:
            stocks[name, item] = _stock(name, site, item, bought[name][item], scenario, changes)
    return stocks


def _table(name: str, site: Line | Plant) -> str:
    return f"{'lines' if isinstance(site, Line) else 'plants'}.{name}"


def _stock(
    name: str,
    site: Line | Plant,
    item: str,
    routes: list[Route],
    scenario: Scenario,
    changes: Changes,
) -> Stock:
    settings, set_in = _cascade(name, site, item, routes, scenario)
    review, first_review, process = settings.review, settings.first_review, None
    shifts = changes.shifts("line" if isinstance(site, Line) else "plant", name, "review")
    if isinstance(site, Plant) and item in site.makes:
        if routes:
            problem = f'"{name}" both makes and buys "{item}". Keep one source, or use two plants.'
            raise InputError(f"links.{routes[0].name}.items", problem)
        process = process_of(name, item, site, changes)
        if site.cycle:
            review, shifts = site.cycle.length, []
            first_review = (process.recipe.launch_day or 1) - process.wait
    if first_review > review:
        raise InputError(
            f"{set_in['first_review']}.first_review",
            f'is outside the first review period of "{item}" at "{name}". Give {review} or less.',
        )
    for route in routes:
        shifts += changes.shifts("link", route.name, "review")
    shifts.sort(key=lambda shift: shift.day)
    _check_no_overlap(shifts, name, item)
    shares = _shares(item, name, routes)
    return Stock(
        name, item, settings, set_in, Timeline(review, shifts), first_review, process, shares
    )


def _cascade(
    name: str, site: Line | Plant, item: str, routes: list[Route], scenario: Scenario
) -> tuple[StockSettings, dict[str, str]]:
    """A stock's settings, and the table in which each was given. The nearest table wins."""
    table = _table(name, site)
    layers: list[tuple[str, Section | None]] = [(table, site)]
    layers += [(f"links.{route.name}", route.link) for route in routes]
    layers.append((f"{table}.stocks.{item}", site.stocks.get(item)))
    given: dict[str, Any] = {}
    set_in = dict.fromkeys(scenario.defaults.model_fields_set, "defaults")
    for where, layer in layers:
        for key in layer.model_fields_set & _SETTINGS if layer else ():
            given[key], set_in[key] = getattr(layer, key), where
    settings = scenario.defaults.model_copy(update=given) if given else scenario.defaults
    if settings.tolerated_risk is not None and settings.tolerated_risk < settings.risk:
        raise InputError(
            f"{set_in['tolerated_risk']}.tolerated_risk",
            f'is below the risk of "{item}" at "{name}". Give {settings.risk:g} or more.',
        )
    return settings, set_in


def _check_no_overlap(shifts: list[Shift], name: str, item: str) -> None:
    for earlier, later in pairwise(shifts):
        if later.day <= earlier.last_day and later != earlier:
            raise InputError(
                "changes",
                f'two of them set the review of "{item}" at "{name}" on day {later.day}. '
                "Keep one, or move one.",
            )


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
