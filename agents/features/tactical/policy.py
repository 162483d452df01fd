"""The rolling tactical plan of Genin, Lamouri and Thomas (2007), as a plant's policy."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from math import inf
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from ....network.errors import InputError
from ....network.fields import ROUNDING, Amount, Count, Quantities, Whole
from ...rules.policies.planner import PlannedStock, Planner
from ...rules.policies.policy import StockView
from .parameters import TacticalParameters

if TYPE_CHECKING:
    from .planner import TacticalPlan


def _numbers(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(each, bool) or not isinstance(each, int | float) for each in values):
        raise ValueError("does not fit here. Give a number, or a list with one for each period")
    if not np.isfinite(values).all():
        raise ValueError("is not finite. For no limit, leave it out")
    return value


ByPeriod = Annotated[float | list[float], BeforeValidator(_numbers)]


class _Input(NamedTuple):
    """A stock that follows a product's supply plan, with the units that one product uses."""

    stock: PlannedStock
    policy: "Tactical"
    uses: float


@dataclass
class Tactical(Planner):
    """Plan a product's launches and its inputs' orders together, by a rolling linear programme.

    A period is the stock's `review`. A unit of raw material is all that one product takes of the
    inputs that have this policy too. Holding and backlog costs are those of the stocks.
    """

    name = "tactical"
    _work = 500
    plans_alone = has_own_costs = True
    method: Literal["free", "reference", "frozen"] = "reference"
    horizon: Annotated[Count, Field(ge=3, le=200)] = 12
    fence: Whole = 2
    safety_stock: Amount = 0
    leeway: Amount = 0
    supply_cost: ByPeriod = 0
    wage: ByPeriod = 0
    hiring_cost: ByPeriod = 0
    layoff_cost: ByPeriod = 0
    overtime_cost: ByPeriod = 0
    expedite_cost: ByPeriod = 0
    cancel_cost: ByPeriod = 0
    capacity: ByPeriod | None = None
    storage: ByPeriod | None = None
    units_per_worker: ByPeriod = 1
    units_per_overtime_hour: ByPeriod = 0
    overtime_per_worker: ByPeriod = 0
    workers: Amount = 0
    end_workers: Amount | None = None
    end_stock: Amount = 0
    end_backlog: Amount = 0

    def __post_init__(self) -> None:
        shared = [field.name for field in fields(TacticalParameters) if hasattr(self, field.name)]
        given = {key: getattr(self, key) for key in shared if getattr(self, key) is not None}
        self._parameters = TacticalParameters(**given)
        self._inputs: list[_Input] = []
        self._is_input = False
        self._position: Quantities | float = 0.0  # what an input's next order brings it to
        self._spent: dict[str, Quantities] = {}
        self._counted: dict[str, Quantities] = {}

    @property
    def lump(self) -> float:
        return self.leeway

    def start(self, stock: PlannedStock, site: Sequence[PlannedStock]) -> None:
        # HiGHS is loaded only for the scenarios that need it.
        from .planner import RollingPlanner

        if self._is_input:  # its product, which starts first, has taken it on
            return
        self._stock, (own,) = stock, stock.stocks
        uses = own.process.recipe.uses if own.process else {}
        self._inputs = [
            _Input(other, other.policy, uses[other.items[0]])
            for other in site
            if isinstance(other.policy, Tactical) and other.items[0] in uses
        ]
        self._check(stock)
        for each in self._inputs:
            each.policy._is_input = True
        raw = sum(each.uses * each.stock.stocks[0].settings.holding_cost for each in self._inputs)
        parameters = replace(
            self._parameters,
            holding_cost=own.settings.holding_cost * stock.review,
            backlog_cost=own.settings.backlog_cost * stock.review,
            raw_holding_cost=raw * stock.review,
        )
        replications = stock.position.shape[1]
        self._planner = RollingPlanner(parameters, self.method, replications, whole_units=True)

    def target(self, stock: StockView) -> Quantities:
        return stock.expected(stock.window) + (0 if self._is_input else self.safety_stock)

    def order(self, stock: StockView) -> Quantities:
        if self._is_input:
            return np.maximum(self._position - stock.position, 0.0)
        ahead = range(0, self.horizon * stock.review, stock.review)
        expected = np.concatenate([stock.expected(stock.window + days) for days in ahead])
        forecast = np.diff(np.maximum.accumulate(expected.clip(0)), axis=0, prepend=0.0)
        net = stock.position[0] - self.safety_stock
        raw = self._raw_stock(stock.day, np.ceil(forecast[0] - net - ROUNDING).clip(0))
        plan = self._replan(forecast, net, raw)

        launches = np.floor(plan.production[:, None] + ROUNDING)
        self.planned = launches[1:]
        for each in self._inputs:
            each.policy._position = each.uses * (raw - launches[0] + plan.supply[0])
            # The last period's supply is always nil, as nothing in the horizon could use it.
            each.policy.planned = each.uses * plan.supply[1:-1, None]
        self._record(plan)
        first: Quantities = launches[0]
        return first

    def spent(self) -> dict[str, Quantities]:
        return self._spent

    def counted(self) -> dict[str, Quantities]:
        return self._counted

    def _raw_stock(self, day: int, needed: Quantities) -> Quantities:
        """On day 1 the inputs are not yet opened. A steady start gives them what is `needed`."""
        units: Any = inf
        for stock, _, uses in self._inputs:
            held, initial = stock.position[0], stock.stocks[0].settings.initial
            if day == 1:
                held = needed * uses if initial is None else held + initial
            units = np.minimum(units, np.floor(held / uses + ROUNDING))
        whole: Quantities = units.clip(0)
        return whole

    def _replan(self, forecast: Quantities, net: Quantities, raw: Quantities) -> "TacticalPlan":
        try:
            return self._planner.replan(forecast, net.clip(0), (-net).clip(0), raw)
        except InputError as error:
            stock = self._stock
            where = stock.stocks[0].where("policy")
            where += f".{error.where}" if hasattr(self, error.where) else f": {error.where}"
            case = f'"{stock.items[0]}" at "{stock.site}", day {stock.day}, method {self.method}'
            raise InputError(where, f"{error.problem} ({case})") from None

    def _record(self, plan: "TacticalPlan") -> None:
        """A product that has run out has no plan to pay for."""
        ended = self._stock.ended
        alive = np.ones_like(self._stock.position) - (0 if ended is None else ended)
        for kind, cost in plan.costs.items():
            self._spent[f"{kind}_cost"] = self._spent.get(f"{kind}_cost", 0.0) + cost * alive
        changes = self._counted.get("plan_changes", 0.0) + plan.changes * alive
        self._counted["plan_changes"] = changes

    def _check(self, stock: PlannedStock) -> None:
        (own,) = stock.stocks
        where, product = own.where("policy"), f'"{own.item}" at "{own.site}"'
        if not self._inputs:
            raise InputError(
                where,
                f'"tactical" plans a product together with its inputs, and {product} is not part '
                "of such a pair. Give this policy to both a made item and an item that it `uses`, "
                "and another policy to the other stocks.",
            )
        planned = own, *(each for other, _, _ in self._inputs for each in other.stocks)
        if any(each.has_uneven_supply for each in planned):
            raise InputError(
                own.where("policy"),
                f"a tactical plan has equal periods, which the calendars, `review_on` or announced "
                f"disruptions of {product} would not keep. Remove those, or give another policy.",
            )
        if not own.settings.backlog_cost:
            raise InputError(
                own.where("backlog_cost"),
                f"is 0 for {product}, so its tactical plan would put off all production. Give the "
                "cost of a unit that is a day late.",
            )
        for other, policy, _ in self._inputs:
            (used,) = other.stocks
            if other.users > 1:
                raise InputError(
                    used.where("policy"),
                    f'"{used.item}" has other uses than {product}, so it cannot follow that '
                    "product's supply plan. Give it another policy.",
                )
            if replace(policy, leeway=0) not in (replace(self, leeway=0), Tactical()):
                raise InputError(
                    used.where("policy"),
                    f'"{used.item}" follows the plan of {product}, so its own keys would have no '
                    "effect. Move them to the product, or give the plant one policy for both.",
                )
            reviews = {(each.review.start, each.first_review) for each in (own, used)}
            if len(reviews) > 1 or own.review.shifts or used.review.shifts:
                raise InputError(
                    used.where("review"),
                    f'a tactical plan reviews {product} and "{used.item}" on the same days, at a '
                    "fixed interval. Give both one `review` and `first_review`, with no change.",
                )
            if other.lead_time > stock.review:
                raise InputError(
                    used.where("review"),
                    f'a tactical plan uses material the period after its order, but "{used.item}" '
                    f"takes {other.lead_time} days. Give {other.lead_time} or more.",
                )
