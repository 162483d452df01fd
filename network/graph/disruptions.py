"""The days on which a plant or a link is out of action."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, suggest
from ..fields import Quantities
from ..laws.randomness import Streams, Uniforms
from ..scenario.keys import Disruption, Scenario


class Disruptions:
    """Follows the dated and the random disruptions of one plant or link through a run."""

    def __init__(
        self, name: str, disruptions: Sequence[Disruption], items: Sequence[str], streams: Streams
    ) -> None:
        self._disruptions = [
            (
                each,
                streams.daily(f"{name}.disruption.{number}", Uniforms(1)) if each.rate else None,
                slice(None) if each.item is None else [items.index(each.item)],
            )
            for number, each in enumerate(disruptions)
        ]
        rows = len(items) if any(each.item for each in disruptions) else 1
        self._back_on = np.zeros((rows, streams.replications))

    def working(self, day: int) -> Quantities:
        """1 where it works today, and 0 elsewhere. Ask every day.

        There is a row for each item, or one for all if no disruption names an item.
        """
        for disruption, chance, rows in self._disruptions:
            back_on, until = self._back_on[rows], day + disruption.days
            if chance and disruption.rate:
                begins = (back_on <= day).any(axis=0) & (chance(day) < disruption.rate)
                self._back_on[rows] = np.where(begins, np.maximum(back_on, until), back_on)
            elif disruption.day == day:
                self._back_on[rows] = np.maximum(back_on, until)
        return (self._back_on <= day).astype(float)


def days_known(stops: Sequence[Disruption], today: int) -> list[int]:
    """The days of those of some announced disruptions that have been told by today."""
    told = (each for each in stops if (each.announced or 0) <= today)
    return [day for each in told for day in range(each.day or 0, (each.day or 0) + each.days)]


def check_disruptions(scenario: Scenario) -> None:
    """Refuse a disruption that does not say clearly what it hits, and when."""
    for number, disruption in enumerate(scenario.disruptions, 1):
        where = f"disruptions[{number}]"
        _check_target(disruption, scenario, where)
        if (disruption.day is None) == (disruption.rate is None):
            raise InputError(where, "needs a `day`, or a `rate` to come at random, and not both.")
        if (disruption.day or 0) > scenario.run.periods:
            problem = f"is outside the run. Choose a day from 1 to {scenario.run.periods}."
            raise InputError(f"{where}.day", problem)
        if disruption.announced is not None and disruption.day is None:
            problem = "needs a `day`, since a random disruption cannot be foreseen. Remove one."
            raise InputError(f"{where}.announced", problem)
        if (disruption.announced or 0) > (disruption.day or 0):
            raise InputError(
                f"{where}.announced",
                f"day {disruption.announced!r} is after the disruption begins, on day "
                f"{disruption.day!r}. Announce it by then, or remove `announced`.",
            )


def _check_target(disruption: Disruption, scenario: Scenario, where: str) -> None:
    if (disruption.plant is None) == (disruption.link is None):
        raise InputError(where, "must name exactly one plant or link.")
    kind, name = (
        ("plant", disruption.plant) if disruption.plant else ("link", disruption.link or "")
    )
    if name not in (known := getattr(scenario, f"{kind}s")):
        raise InputError(f"{where}.{kind}", f'"{name}" is not a {kind}. {suggest(name, known)}')
    if disruption.item is None:
        return
    links = [link for link in scenario.links.values() if link.customer == name]
    items = (
        known[name].items
        if disruption.link
        else [*known[name].makes, *(i for each in links for i in each.items)]
    )
    if disruption.item not in items:
        problem = f'"{disruption.item}" is not an item of "{name}".'
        raise InputError(f"{where}.item", f"{problem} {suggest(disruption.item, items)}")
