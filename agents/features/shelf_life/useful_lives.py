"""How long each stock keeps its goods: no longer than some user could still use them."""

from collections import defaultdict

from ....network.graph.network import Network
from ....network.graph.stocks import StockKey


def useful_lives(network: Network) -> dict[StockKey, int]:
    """Each shelf life, less the days that goods need to reach the customer with most time left.

    A supplier that shipped them later would send nothing but waste for as long as it had a surplus.
    Its customers would order again, and so feed that surplus without end.
    """
    used_on_site = {end.stock for end in network.end_items}
    for stock in network.stocks.values():
        if stock.process:
            used_on_site |= {(stock.site, item) for item in stock.process.recipe.uses}
    lives: dict[StockKey, int] = {}
    wanted: dict[StockKey, int] = defaultdict(int)
    for key in reversed(network.youngest_ages):  # customers first
        stock = network.stocks[key]
        life = stock.settings.shelf_life or 0
        lives[key] = life if key in used_on_site else min(life, wanted[key] or life)
        for route in stock.routes:
            if supplier := route.link.supplier:
                days = route.lead_time.start.exact.start  # a later change is not yet known
                wanted[supplier, stock.item] = max(wanted[supplier, stock.item], lives[key] - days)
    return lives
