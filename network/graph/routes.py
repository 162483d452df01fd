"""The two ways in which a stock is refilled: over a link, or by the plant's own production."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..calendars import EVERY_DAY, WEEK, Calendar
from ..daily import always
from ..errors import InputError, suggest
from ..laws.families import Law, build_duration
from ..scenario.keys import Cooperation, Disruption, Link, Recipe, Scenario
from ..timeline import Timeline
from .changes import Changes
from .disruptions import days_known
from .shipping import Notice, Shipping, latest_waits


@dataclass(frozen=True, eq=False)
class Route:
    """A link, with its changes and defaults worked out."""

    name: str
    link: Link
    lead_time: Timeline[Law]
    container: Timeline[int]
    wait: int  # days from an order to its shipment, before any change
    cooperation: Cooperation
    disruptions: list[Disruption]
    calendar: Calendar  # the customer's
    departures: Calendar  # the supplier's
    stops: list[Disruption]  # those of the link or of its supplier that are announced

    def least(self, container: int) -> int:
        """The smallest order there can be, in containers of that size."""
        return least_lot(container, self.link.min_order)

    def usable(self, left: int, days: int) -> int:
        """The day on which goods are taken in, which left on `left` and travel so many days."""
        return self.calendar.next_open(left + days)

    def arrival_of_listed(self, day: int) -> int:
        """The day by which an order should come that is listed to leave on `day`."""
        leaves = self.departures.next_open(day)
        return self.usable(leaves, self.lead_time.on(leaves, 1).exact.end)

    def shipping(self, today: int) -> Shipping:
        """When the link's orders are to leave the supplier, as both ends know it today."""
        for told, known in self._shippings:
            if told <= today:
                return known
        return self._shippings[-1][1]  # days before the run know what day 1 does

    def promised(self, order: int, today: int) -> int:
        """The days within which the goods of that day's order should come, as known today."""
        leaves = self.shipping(today).day(order)
        days = max(leaves - order + self.lead_time.on(leaves, today).exact.end, self.link.due or 0)
        return self.usable(order, days) - order if self.calendar.ever_closes else days

    @cached_property
    def rescheduled_on(self) -> frozenset[int]:
        """The days on which the wait is heard to change, or does."""
        days = {stop.announced or 1 for stop in self._supplier_stops}
        for told, shipping in self._shippings:
            if shipping.steady_from:
                days |= {told, *range(max(shipping.waits.first, told), shipping.steady_from + 1)}
        return frozenset(days)

    @cached_property
    def _shippings(self) -> list[tuple[int, Shipping]]:
        """From each day that brings news, the latest first."""
        due, delay, stops = self.link.due, self.link.order_delay, self._supplier_stops
        moves = due is not None and self.lead_time.shifts
        news = [*(self.lead_time.news_days if moves else ()), *(s.announced or 1 for s in stops)]
        found = []
        for day in sorted({1, *(max(day, 1) for day in news)}, reverse=True):
            waits = (
                latest_waits(self.lead_time, due or 0, delay, day) if moves else always(self.wait)
            )
            calendar = self.departures if moves or self._is_ever_held else EVERY_DAY
            if stopped := days_known(stops, day):
                calendar = self.departures.without(stopped)
            found.append((day, Shipping(waits, delay, calendar)))
        return found

    @property
    def _supplier_stops(self) -> list[Disruption]:
        """Those announced that hit all the link's items, so that no order falls due in them."""
        items = self.link.items
        return [s for s in self.stops if s.plant and (s.item is None or [s.item] == items)]

    @property
    def _is_ever_held(self) -> bool:
        """Whether an order can be due to leave on a day on which the supplier is closed."""
        supplier, customer = self.departures, self.calendar
        if not supplier.ever_closes:
            return False
        days = range(supplier.first - WEEK, max(supplier.steady_from, customer.steady_from) + WEEK)
        return any(customer.is_open(d - self.wait) and not supplier.is_open(d) for d in days)


@dataclass(frozen=True, eq=False)
class Process:
    """A recipe, with its changes and its place in the cycle worked out."""

    recipe: Recipe
    time: Timeline[Law]
    wait: int  # days from the decision to the launch: the notice, and any wait for its turn
    calendar: Calendar  # all those days are its working days
    stops: list[Disruption]  # those of the plant that are announced
    is_limited: bool  # the plant has a capacity

    @property
    def departures(self) -> Calendar:
        """The days on which production can start."""
        return self.calendar

    @property
    def least(self) -> int:
        """The smallest launch there can be."""
        return least_lot(self.recipe.batch, self.recipe.min_batch)

    @cached_property
    def notice(self) -> Shipping:
        """When each day's launch takes its inputs."""
        return Notice(self.recipe.notice, self.calendar)

    def starts(self, order: int) -> int:
        """The day on which the launch of that day is to start."""
        return self.usable(order, self.wait)

    def usable(self, left: int, days: int) -> int:
        """The day on which goods are finished, which start on `left` and take so many days."""
        return self.calendar.after(left, days) if self.calendar.ever_closes else left + days


def least_lot(step: int, minimum: int) -> int:
    """The smallest multiple of `step` that is above 0 and no less than `minimum`."""
    return max(-(-minimum // step), 1) * step


def times_of(way: Process | Route) -> Timeline[Law]:
    """The days of production or of transport."""
    return way.lead_time if isinstance(way, Route) else way.time


def route_of(
    name: str, link: Link, scenario: Scenario, changes: Changes, calendars: Mapping[str, Calendar]
) -> Route:
    """Check a link against the rest of the scenario, and work out its route."""
    where = f"links.{name}"
    if link.customer not in scenario.lines and link.customer not in scenario.plants:
        problem = f'"{link.customer}" is not a site. {suggest(link.customer, scenario.sites)}'
        raise InputError(f"{where}.to", problem)
    if link.supplier is not None and link.supplier not in scenario.plants:
        problem = f'"{link.supplier}" is not a plant. {suggest(link.supplier, scenario.plants)}'
        raise InputError(f"{where}.from", f"{problem} For an outside supplier, give no `from`.")
    if len(set(link.items)) < len(link.items):
        raise InputError(f"{where}.items", "lists an item twice. Remove one.")
    for key in "in_transit", "unshipped":
        for item in getattr(link, key).keys() - set(link.items):
            problem = f'"{item}" is not on this link. {suggest(item, link.items)}'
            raise InputError(f"{where}.{key}", problem)

    lead_time = build_duration(link.lead_time, f"{where}.lead_time")
    container = changes.timeline(link.container, "link", name, "container")
    largest = max(container.values)
    if link.capacity is not None and largest > link.capacity:
        raise InputError(
            f"{where}.container",
            f"{largest} is larger than the capacity, {link.capacity}. "
            "Use a smaller container, or raise the capacity.",
        )
    least = max(least_lot(size, link.min_order) for size in container.values)
    if link.capacity is not None and least > link.capacity:
        rounded = f", which is {least} in whole containers," * (least > link.min_order)
        raise InputError(
            f"{where}.min_order",
            f"{link.min_order}{rounded} is above the capacity, {link.capacity}, so nothing could "
            "be ordered. Lower the minimum, or raise the capacity.",
        )
    if link.constant_size and (link.container == 1 or link.capacity or least > largest):
        problem = (
            "needs a `container`, and no `capacity` or `min_order`. Change those, or remove it."
        )
        raise InputError(f"{where}.constant_size", problem)
    shortest_due = link.order_delay + lead_time.exact.end
    if link.due is not None and link.due < shortest_due:
        problem = f"is sooner than goods can be sure to arrive. Give {shortest_due} or more."
        raise InputError(f"{where}.due", problem)

    return Route(
        name,
        link,
        changes.duration(lead_time, "link", name, "lead_time"),
        container,
        link.order_delay + (0 if link.due is None else link.due - shortest_due),
        _cooperation_on(link, scenario),
        [disruption for disruption in scenario.disruptions if disruption.link == name],
        calendars[link.customer],
        calendars[link.supplier] if link.supplier else EVERY_DAY,
        [
            each
            for each in scenario.disruptions
            if each.announced is not None
            and (each.link == name or (link.supplier and each.plant == link.supplier))
        ],
    )


def _cooperation_on(link: Link, scenario: Scenario) -> Cooperation:
    """The link's own keys, over what its customer does in telling and its supplier in hearing."""
    customer, supplier = (
        scenario.plants.get(site or "") for site in (link.customer, link.supplier)
    )
    usual = customer.cooperation.model_dump(exclude_unset=True) if customer else {}
    usual |= {"heeds": True, "discounts": bool(supplier and supplier.cooperation.discounts)}
    return link.cooperation.model_copy(
        update={key: v for key, v in usual.items() if key not in link.cooperation.model_fields_set}
    )


def process_of(
    site: str, item: str, scenario: Scenario, changes: Changes, calendar: Calendar
) -> Process:
    """Check an item's recipe against its plant, and work out its process."""
    plant = scenario.plants[site]
    where, recipe, cycle = f"plants.{site}.makes.{item}", plant.makes[item], plant.cycle
    if recipe.launch_day is not None and not cycle:
        problem = f"needs a cycle. Add plants.{site}.cycle, or remove it."
        raise InputError(f"{where}.launch_day", problem)
    launch_day = recipe.launch_day or 1
    if cycle and launch_day > cycle.length:
        problem = f"day {launch_day} is outside the cycle. Choose one from 1 to {cycle.length}."
        raise InputError(f"{where}.launch_day", problem)
    if plant.capacity is not None and recipe.effort > plant.capacity:
        problem = (
            f"one unit would take more than a day's capacity. Give {plant.capacity:g} or less."
        )
        raise InputError(f"{where}.effort", problem)
    time = build_duration(recipe.time, f"{where}.time")
    wait = launch_day - 1 if cycle and cycle.decide == "at-start" else 0
    times = changes.duration(time, "plant", site, "makes", item)
    stops = [e for e in scenario.disruptions if e.plant == site and e.announced is not None]
    return Process(recipe, times, recipe.notice + wait, calendar, stops, plant.capacity is not None)
