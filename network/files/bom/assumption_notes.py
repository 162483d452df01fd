"""A sentence for each thing that a BOM's scenario assumes, with how to change it."""

from collections.abc import Container, Iterator

from .headers import YEAR
from .network import ONE_PLANT, REPLICATIONS, BomNetwork
from .notes import counted, named


def assumed_in(network: BomNetwork) -> Iterator[str]:
    """The assumptions that this scenario rests on, the weightiest first."""
    yield from _demand_and_times(network)
    yield from _sites(network)
    yield from _costs(network)
    items, assumed = network.items, network.assumed
    if items.lot_size or items.min_order:
        yield (
            "Lots: a lot size is a multiple (a link's `container`, a recipe's `batch`), and a "
            "minimum is for each item's order (`min_order`, `min_batch`). Other items have neither."
        )
    else:
        yield (
            "Lots: none, so any quantity can be ordered or made each day. Add the columns "
            '"lot size" and "minimum order", or set a link\'s `container` and a recipe\'s `batch`.'
        )
    edges = network.graph.edges(data="quantity")
    if parts := dict.fromkeys(item for _, item, quantity in edges if round(quantity, 9) % 1):
        yield (
            f"Whole units: what is used in fractions ({named(parts)}) is ordered and made in whole "
            "units. If one unit lasts many days, give the quantities in a smaller one."
        )
    yield (
        f"Risk: every item is stocked, so as to be short on {100 * assumed.risk:g}% of days if its "
        "own supply is on time. Change it with --assume risk=N, or at defaults.risk."
    )
    yield (
        f"Run: stocks start in steady state, and {REPLICATIONS} replications measure {YEAR} days "
        f"after a warm-up of {network.warmup}, the longest way through the BOM. Change these "
        "under [run], and lengthen the warm-up with any time that you lengthen."
    )


def _lacking(items: list[str], known: Container[str], noun: str) -> str:
    """Which of the items the table gives no value, or "" if it gives all."""
    missing = [item for item in items if item not in known]
    if len(missing) == len(items) > 2:
        return f"all {counted(len(items), noun)} ({named(missing)})"
    return f"{counted(len(missing), noun)} ({named(missing)})" if missing else ""


def _demand_and_times(network: BomNetwork) -> Iterator[str]:
    items, assumed = network.items, network.assumed
    if which := _lacking(network.end_items, items.demand, "end item"):
        yield (
            f"Demand: a mean of {assumed.demand:g} a day per item, for {which}. Change it with "
            '--assume demand=N, a column "demand", or at markets.ITEM.demand.mean.'
        )
    yield (
        "Variation of demand: Poisson, independent between days and items, not known ahead, and "
        "backlogged if unmet. Real demand often varies more: give markets.ITEM.demand another law."
    )
    if which := _lacking(network.made, items.days, "made item"):
        yield (
            f"Production time: {counted(assumed.production_time, 'day')} for {which}. Change it "
            'with --assume production_time=N, a column "production time", or at '
            "plants.NAME.makes.ITEM.time."
        )
    if which := _lacking(network.bought, items.days, "bought item"):
        yield (
            f"Lead time: {counted(assumed.lead_time, 'day')} for {which}. Change it with --assume "
            'lead_time=N, a column "lead time", or at the `lead_time` of the links named '
            "...-assumed."
        )
    yield (
        "Times: they never vary, and every day is a working day. A lead time given for a made item "
        "is its production time. To make one vary, give its `time` or `lead_time` as a law."
    )


def _sites(network: BomNetwork) -> Iterator[str]:
    assumed = network.assumed
    where = "the plant that the table names"
    if not network.items.plant:
        where = f'one plant, "{ONE_PLANT}"'
    yield (
        f"Plant: an item with components is made at {where}, with no limit of capacity (set one "
        "at plants.NAME.capacity). Any other item is bought."
        + ' For several plants, add a column "plant".'
        * (not network.items.plant)
    )
    if network.transfers:
        yield (
            f"Transfers between plants: {counted(assumed.transfer_time, 'day')}. Change it with "
            "--assume transfer_time=N, or at the `lead_time` of their links."
        )
    if assumed.supplier_time is None:
        alike = "" if network.transfers else " `compare` therefore finds every scheme alike."
        yield (
            f"Suppliers: outside the network, and never short.{alike} To simulate them, as plants "
            "that take N days to make an item, add --assume supplier_time=N."
        )
    else:
        yield (
            f"Suppliers: plants that make each item in {counted(assumed.supplier_time, 'day')} "
            "and ship it from stock, in its lead time. Their stock counts in the totals, at your "
            "unit cost. Change it at plants.NAME.makes.ITEM.time."
        )


def _costs(network: BomNetwork) -> Iterator[str]:
    items, assumed = network.items, network.assumed
    if which := _lacking(network.bought, items.cost, "bought item"):
        yield (
            f"Unit cost: {assumed.unit_cost:g} for {which}, so costs in the results are not real "
            'money. Change it with a column "unit cost", or --assume unit_cost=N.'
        )
    if which := _lacking(network.made, items.cost, "made item"):
        yield f"Unit cost of {which}: that of the components, with no value added."
    yield (
        f"Costs: holding costs {100 * assumed.holding_rate:g}% of the unit cost a year, and "
        "backlog, orders and set-ups cost nothing. Change them with --assume holding_rate=N, at "
        "plants.NAME.stocks.ITEM.holding_cost, and at defaults.backlog_cost."
    )
