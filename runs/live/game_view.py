"""A game as HTML. Until it is over, all of it comes from the seat's observation."""

from typing import Any

from ..wording import day_named
from .charts import chart
from .game import DAYS, Game
from .rendering import rendered

_ALWAYS = {
    "on_hand": "In stock",
    "arriving": "Arriving today",
    "owed": "Owed, with this morning's orders",
    "on_order": "On order, with what arrives today",
}


def desk_html(game: Game) -> str:
    """What the site knows this morning. A figure that has always been 0 is left out."""
    seen, start = game.seen(), game.setup.scenario.run.start
    sometimes = {
        "incoming": "Ordered from you this morning",
        "end_demand": "Latest end demand, as you know it",
        "ordered_1": "Ordered by you yesterday",
    }
    for ahead in range(DAYS):
        sometimes[f"firm_{ahead}"] = f"Firm demand of {day_named(game.day + ahead, start)}"
    labels = _ALWAYS | {name: label for name, label in sometimes.items() if seen[name].any()}
    labels["expected"] = "Demand a day that your plans expect"
    rows = {label: seen[name][-1] for name, label in labels.items()}
    rows["Days of demand that this order must cover"] = seen["window"][-1]
    inputs = [item for item in game.terms.items if item in game.terms.at_dawn]
    return _rendered(
        "desk.html",
        game,
        day=game.day,
        cost=game.cost,
        items=game.terms.items,
        rows=rows,
        inputs=inputs,
    )


def score_html(game: Game) -> str:
    """The player beside the site's own rule."""
    return _rendered("score.html", game, scores=game.scores)


def charts_html(game: Game) -> str:
    """The site's own past days."""
    seen, items = {name: days[1:] for name, days in game.seen().items()}, game.terms.items
    net = seen["on_hand"] - seen["owed"] + seen["incoming"]
    demand = {"demand on you ": seen["demand_1"][:, 0]} if len(items) == 1 else None
    charts = [
        chart("Your stock less backlog", items, net),
        chart("Your orders", items, seen["ordered_1"], demand),
    ]
    return rendered("charts.html", charts=charts)


def _rendered(template: str, game: Game, **values: Any) -> str:
    setup = game.setup
    scheme = next(iter(setup.schemes))
    return rendered(template, site=game.site, scheme=scheme, run=setup.scenario.run, **values)
