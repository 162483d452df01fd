"""A seat: the place of whoever decides some of a site's orders from outside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from ....network.compiling import Given, Layers, Places, compiled
from ....network.errors import InputError
from ....network.fields import Quantities
from ...placement import Rows, rows_of
from ...population import Population
from ...rules.policies import Planner
from ...site import Site
from ...stocks.group import StockGroup
from .observation import UNSCALED, Observer, feature_names

Action = Literal["order", "level", "correction"]
_Singles = Annotated[NDArray[np.float32], "f4", 2, "C"]
_LARGEST = 1e12  # sums of such orders are still whole numbers in floating point


@dataclass(frozen=True, eq=False)
class SeatTerms:
    """What a seat shows and takes. They hold in training, and wherever its result is used."""

    site: str
    items: tuple[str, ...]
    action: Action
    days: int
    scales: Quantities  # items x 1: the unit of each item's quantities in an observation
    at_dawn: frozenset[str]  # the items whose demand waits for another seat, or for this one
    opening: Quantities  # features x items x 1, which those items show on day 1

    @property
    def size(self) -> int:
        """The length of an observation."""
        return len(self.items) * len(feature_names(self.days))


def obstacle(population: Population, site: Site, group: StockGroup) -> str | None:
    """Why nobody can decide for that group from outside, if so."""
    if population.scheme._is_network_wide:
        return f'under "{population.scheme.name}" a planner decides every order'
    if any(each.is_delegated for each in site.sourcings if each.group is group):
        return f'the supplier decides the deliveries of "{group.items[0]}"'
    if any(each.pack for each in site.purchases if any(p.group is group for p in each.parts)):
        return (
            f'the schedule fills the deliveries of "{group.items[0]}", which have a constant size'
        )
    if group.override:
        return "a trained policy decides for it already"
    if isinstance(group.policy, Planner) and group.policy.has_own_costs:
        return f'the policy "{group.policy.name}" is charged for a plan that it must also carry out'
    return None


class Seat:
    """Shows what a site knows of some of its stocks, and orders what it is told for them.

    Their own rules still give the steady start, the plans that suppliers are told, and the order
    that a correction amends. So a seat that orders as they would changes nothing.
    """

    def __init__(self, population: Population, terms: SeatTerms) -> None:
        self.terms, self._site = terms, population.sites[terms.site]
        self._observers: list[tuple[Observer, Places, bool]] = []
        place = {item: row for row, item in enumerate(terms.items)}
        for group in self._groups(population):
            rows = np.array([place[item] for item in group.items], dtype=np.intp)
            group.override = partial(self._order, group, rows_of(rows.tolist()))
            observer = Observer(group, self._site.sales, terms.days)
            self._observers.append((observer, rows, group.items[0] in terms.at_dawn))
        self.columns = population.streams.replications
        self._actions = np.zeros((len(terms.items), self.columns))
        population.coordinators.append(self)
        population.day_ends.append(self._end_day)

    def coordinate(self) -> None:
        """The model calls this at dawn."""
        day = self._site.model.day
        for observer, rows, at_dawn in self._observers:
            if at_dawn and day > 1:
                observer.at_dawn(day)
            elif at_dawn:
                observer.before_opening(self.terms.opening[:, rows])

    def figures(self) -> Quantities:
        """This morning's features x items x replications, in units."""
        figures = np.empty((*self.terms.opening.shape[:2], self.columns))
        for observer, rows in self._looked():
            figures[:, rows] = observer.figures
        return figures

    def observe(self, into: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
        """The same scaled, as (items x features) x replications."""
        into = np.empty((self.terms.size, self.columns), np.float32) if into is None else into
        for observer, rows in self._looked():
            _scale(observer.figures, self.terms.scales, rows, into)
        return into

    def act(self, actions: Quantities) -> None:
        """Take today's actions, as `checked_actions` returns them."""
        self._actions = actions

    def _looked(self) -> Iterator[tuple[Observer, Places]]:
        for observer, rows, at_dawn in self._observers:
            if not at_dawn:
                observer.at_turn(self._site.model.day)
            yield observer, rows

    def _order(self, group: StockGroup, rows: Rows, own: Quantities) -> Quantities:
        order = self._actions[rows]
        if self.terms.action == "level":
            order = order - group.position
        elif self.terms.action == "correction":
            order = order + own
        return np.maximum(order, 0.0)

    def _end_day(self, day: int) -> None:
        for observer, _, _ in self._observers:
            observer.end_day()

    def _groups(self, population: Population) -> list[StockGroup]:
        site, terms, items = self._site, self.terms, set(self.terms.items)
        groups = [group for group in site.groups if not items.isdisjoint(group.items)]
        for group in groups:
            if problem := obstacle(population, site, group):
                remedy = "Leave out that scheme, or give the site an ordinary policy."
                raise InputError(f'"{site.name}"', f"cannot follow a seat: {problem}. {remedy}")
        late = {item for group in groups if group not in site.first_groups for item in group.items}
        if {item for group in groups for item in group.items} != items or late - terms.at_dawn:
            problem = "has other stocks or recipes than in the environment that made its policy."
            raise InputError(f'"{site.name}"', f"{problem} Make the policy from this scenario.")
        return groups


@compiled
def _scale(figures: Layers, scales: Given, rows: Places, into: _Singles) -> None:
    features, _, columns = figures.shape
    for i, row in enumerate(rows):
        for feature in range(features):
            factor = 1.0 if feature < UNSCALED else 1 / scales[row, 0]
            given, scaled = figures[feature, i], into[row * features + feature]
            for j in range(columns):
                scaled[j] = given[j] * factor


def checked_actions(
    given: Any, seats: Sequence[SeatTerms], day: int, batch: int | None = None
) -> Quantities:
    """Actions for these seats side by side, rounded, as stocks x replications.

    `given` has one number for each stock, or a row of them for each of a `batch` of environments.
    """
    stocks = [(terms.site, item) for terms in seats for item in terms.items]
    shape = (len(stocks),) if batch is None else (batch, len(stocks))

    def refusal(sites: Sequence[str], fault: str) -> InputError:
        where = ", ".join(f'"{site}"' for site in sites)
        each = "a number for each stock" + ("" if batch is None else " in each row")
        return InputError(f"{where}, day {day}", f"the action {fault}. Give {each}: shape {shape}.")

    sites = [terms.site for terms in seats]
    try:
        values = np.asarray(given)
    except (ValueError, TypeError, RuntimeError):
        values = np.asarray(None)
    if values.dtype.kind not in "iuf":
        raise refusal(sites, f"is {given!r:.40}, not an array of numbers")
    if values.shape != shape and not (len(stocks) == 1 and values.shape == shape[:-1]):
        raise refusal(sites, f"has the shape {values.shape}")
    actions: Quantities = np.rint(values.reshape(-1, len(stocks)).T, dtype=float, order="C")
    if not np.abs(actions).max() <= _LARGEST:
        row, column = np.argwhere(~(np.abs(actions) <= _LARGEST))[0]
        (site, item), value = stocks[row], actions[row, column]
        place = f'for "{item}"' + ("" if batch is None else f" in row {column}")
        kind = f"beyond {_LARGEST:g}" if np.isfinite(value) else "not finite"
        raise refusal([site], f"{place} is {value:g}, which is {kind}")
    return actions
