"""The hooks of a user's agent that return quantities, with their answers checked."""

from collections.abc import Callable

from ...network.fields import Quantities
from ..rules.policies import StockView
from .policy import StockCopy
from .rule_check import Clock, RuleCheck


def checked_order(
    hook: Callable[[StockView, Quantities], Quantities], site: str, stock: StockView
) -> Callable[[Quantities], Quantities]:
    """Wrap an `adjust_order` hook for one group of stocks, so that its answer is checked."""
    check = RuleCheck(site, f'the hook "{hook.__qualname__}"', lambda: stock.day)

    def adjusted(order: Quantities) -> Quantities:
        with check:
            answer = hook(StockCopy(stock), order.copy())  # type: ignore[arg-type]
        return check.quantities(answer, "order", order.shape)

    return adjusted


def checked_demand(
    hook: Callable[[int, Quantities], Quantities],
    draw: Callable[[int], Quantities],
    name: str,
    today: Clock,
) -> Callable[[int], Quantities]:
    """Wrap the draws of a market or a station, so that an `adjust_demand` hook amends them."""
    check = RuleCheck(name, f'the hook "{hook.__qualname__}"', today)

    def adjusted(day: int) -> Quantities:
        drawn = draw(day)
        with check:
            demand = check.quantities(hook(day, drawn.copy()), "demand", drawn.shape)
        if (demand % 1).any():
            check.refuse("gave a fraction of a unit", "Round the demand, as with numpy.rint.")
        return demand

    return adjusted
