"""The state of day 1 as a scenario gives it: what is owed, on order and in production."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from ..errors import InputError
from .routes import Route
from .sources import Outlet, Station
from .stocks import Stock, StockKey

Creditor = Station | Outlet | Route


def open_arrivals(stock: Stock) -> list[int]:
    """What is listed as under way or on order, by the day on which it should come, from day 1."""
    lists: list[Sequence[int]] = [stock.process.recipe.in_progress] if stock.process else []
    for route in stock.routes:
        lists.append(route.link.in_transit.get(stock.item, ()))
        for day, quantity in enumerate(route.link.unshipped.get(stock.item, ()), 1):
            if quantity:
                lists.append([0] * (route.arrival_of_listed(day) - 1) + [quantity])
    return [sum(day) for day in zip_longest(*lists, fillvalue=0)]


def has_listed_supply(stock: Stock) -> bool:
    """Whether the scenario says what is on its way, which then replaces the steady state's."""
    links = (route.link for route in stock.routes)
    is_ordered = any(
        stock.item in link.in_transit or stock.item in link.unshipped for link in links
    )
    return is_ordered or bool(stock.process and stock.process.recipe.in_progress)


def creditors_of(
    stocks: Mapping[StockKey, Stock],
    ends: Iterable[tuple[Station | Outlet, int, StockKey]],
    routes: Iterable[Route],
) -> dict[StockKey, Creditor]:
    """To whom each `initial_backlog` is owed: the stock's end demand, or else its one customer."""
    owing = {key: stock for key, stock in stocks.items() if stock.settings.initial_backlog}
    if not owing:
        return {}
    found: dict[StockKey, Creditor] = {key: source for source, _, key in reversed(list(ends))}
    routes = list(routes)
    for (site, item), stock in owing.items():
        where, named = stock.where("initial_backlog"), f'"{item}" at "{site}"'
        if stock.settings.lost_sales:
            raise InputError(where, f"{named} loses what it cannot serve. Remove one of the two.")
        if (site, item) in found:
            continue
        customers = [r for r in routes if r.link.supplier == site and item in r.link.items]
        if not customers:
            problem = f"{named} has no customer to owe it to."
            raise InputError(where, f"{problem} Give it for the product, under `stocks`.")
        if len(customers) > 1:
            raise InputError(
                where,
                f"{named} has several customers. Say what each is owed in its link, as in "
                f"links.{customers[0].name}.unshipped.{item} = [{stock.settings.initial_backlog}].",
            )
        found[site, item] = customers[0]
    return {key: found[key] for key in owing}
