"""A comparison of schemes measures information, and a plant that knows all wastes nothing."""

import math
from collections import defaultdict

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import PERIODS, SCHEMES, scenarios
from sure_networks import sure_scenarios

from tierflow import Model

FIXED_RULES = [
    {"rule": "base-stock", "level": 60},
    {"rule": "s-S", "reorder_point": 20, "level": 70},
    {"rule": "r-Q", "reorder_point": 30, "quantity": 25},
    {"rule": "kanban", "cards": 8, "size": 6},
]


def books_by_day(scenario, days=math.inf, **options):
    model, found = Model(scenario, trace=0, **options), []
    while model.running and model.day < days:
        model.step()
        found.append(model.books.table.copy())
    return np.array(found)


@settings(max_examples=30)
@given(scenarios(), st.data())
def test_rules_that_ignore_signals_behave_alike_under_every_scheme(scenario, data):
    for site in (*scenario["plants"].values(), *scenario["lines"].values()):
        site["policy"] = data.draw(st.sampled_from(FIXED_RULES))
        site.pop("stocks", None)
    for link in scenario["links"].values():
        link.pop("sharing", None)
    expected = books_by_day(scenario, sharing="orders")
    for scheme in SCHEMES:
        if scheme not in ("orders", "vmi", "central"):
            np.testing.assert_array_equal(books_by_day(scenario, sharing=scheme), expected)


def surprises(scenario, day):
    """Every kind of change that the scenario could first hear of on a day."""
    changes, calendars = [], Model(scenario, trace=0).network.calendars
    for name, line in scenario["lines"].items():
        own = {"firm_horizon": 1, "forecast_horizon": 15, "review": 3}
        if "review_on" in line:
            del own["review"]
        changes += [{"line": name, key: value, "day": day} for key, value in own.items()]
        demand = {"volume": 3, "series": {"volume": 9}}
        if shares := line.get("stations", {}).get("main"):
            demand["stations"] = {"main": {next(iter(shares)): 1}}
        # What is frozen is known, so a change of demand shows as soon as its day is firm.
        first = calendars[name].after(day, line["firm_horizon"])
        changes += [{"line": name, key: value, "day": first} for key, value in demand.items()]
    for name, market in scenario["markets"].items():
        if market["demand"]["law"] != "history":
            law = {"law": "normal", "mean": 2, "sd": 1}
            law |= {k: v for k, v in market["demand"].items() if k in ("rho", "ar", "ma", "alpha")}
            first = calendars[name].after(day, market["firm_horizon"])
            changes.append({"market": name, "demand": law, "day": first})
    for name, link in scenario["links"].items():
        values = [("lead_time", 9), ("lead_time", 0), ("container", 3)]
        is_fixed = "review_on" in (scenario["plants"] | scenario["lines"])[link["to"]]
        values += [("review", 4)] * (
            not (is_fixed or name.endswith("-body"))
        )  # as a tactical plan's
        changes += [{"link": name, key: value, "day": day} for key, value in values]
    for name, plant in scenario["plants"].items():
        times = [{item: {"time": 8}} for item in plant["makes"]]
        changes += [{"plant": name, "makes": makes, "day": day} for makes in times]
        changes += [{"plant": name, "capacity": 1, "day": day}] * ("capacity" in plant)
    return [change for change in changes if change["day"] <= PERIODS]


@settings(max_examples=40)
@given(scenarios(), st.data())
def test_nothing_alters_the_days_before_it_is_known(scenario, data):
    # An early stop puts suppliers in arrears, on which some rules act.
    stops = [{"link": name, "day": 3, "days": 3} for name in scenario["links"]]
    scenario |= {"changes": [], "disruptions": stops}
    expected = books_by_day(scenario, 12)
    for change in data.draw(st.permutations(surprises(scenario, 13)))[:4]:
        told = data.draw(st.sampled_from([{}, {"announced": 13}]))
        changed = scenario | {"changes": [change | told]}
        np.testing.assert_array_equal(books_by_day(changed, 12), expected)
    later = [{"plant": name, "day": 13, "days": 4} for name in scenario["plants"]]
    stopped = scenario | {"disruptions": stops + later}
    np.testing.assert_array_equal(books_by_day(stopped, 12), expected)
    if not any(name.endswith("-foundry") for name in scenario["plants"]):
        stopped["disruptions"] = stops + [each | {"day": 15, "announced": 13} for each in later]
        np.testing.assert_array_equal(books_by_day(stopped, 12), expected)


def net_needs(scenario, model):
    """Material requirements planning, worked out apart: each stock's least orders in all."""
    stocks, needs, gross = model.network.stocks, {}, defaultdict(float)
    for market in scenario["markets"].values():
        gross[market["at"], market["item"]] += sum(market["demand"]["values"])
    for key in sorted(stocks, key=model.network.depths.get):
        site, item = key
        links = [e for e in scenario["links"].values() if e["to"] == site and item in e["items"]]
        recipe = scenario["plants"][site]["makes"].get(item)
        lot = recipe.get("batch", 1) if recipe else links[0].get("container", 1)
        opening = scenario["plants"][site]["stocks"][item]["initial"]
        needs[key] = lot * math.ceil(max(gross[key] - opening, 0) / lot - 1e-9)
        for part, quantity in recipe["uses"].items() if recipe else ():
            gross[site, part] += needs[key] * quantity
        if links and "from" in links[0]:
            gross[links[0]["from"], item] += needs[key]
    return needs


def run_through(scenario):
    """The model at its end, each stock's orders in all, and the largest backlog."""
    model, ordered, backlog = Model(scenario, trace=0), 0, 0
    while model.running:
        model.step()
        ordered = ordered + model.books.ordered[:, 0]
        backlog = max(backlog, model.books.backlog().max())
    return model, dict(zip((s.key for s in model.recorder.stocks), ordered, strict=True)), backlog


@settings(max_examples=60)
@given(sure_scenarios("firm"))
def test_with_firm_demand_nothing_is_short_and_only_the_net_need_is_made(scenario):
    model, ordered, backlog = run_through(scenario)
    assert backlog < 1e-6
    assert ordered == net_needs(scenario, model)


@settings(max_examples=60)
@given(sure_scenarios("constant"))
def test_with_constant_demand_nothing_is_short_and_nothing_piles_up(scenario):
    model, _, backlog = run_through(scenario)
    assert backlog < 1e-6
    network, lots = model.network, {}
    for key in sorted(network.stocks, key=network.depths.get):
        stock = network.stocks[key]
        own = (
            stock.process.recipe.batch
            if stock.process
            else sum(r.link.container for r in stock.routes)
        )
        # Its own cycle and lot, and those of all the stocks that it serves.
        lots[key] = (
            own
            + (stock.review.start - 1) * network.usual[key].mean
            + sum(
                (edge["quantity"] if len(network.stocks[user].routes) < 2 else 1) * lots[user]
                for user, edge in network.bom.succ[key].items()
            )
        )
        if len(stock.routes) < 2:
            assert model.state().loc[(0, *key), "stock"] <= 2 * lots[key]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.sampled_from([1, 5, 12, 40]), st.integers(0, 4)),
        min_size=2,
        max_size=4,
    ),
    st.sampled_from([0.8, 6, 20]),
    st.sampled_from(["cover", *FIXED_RULES]),
    st.integers(1, 3),
)
def test_flows_keep_their_shares(suppliers, mean, policy, review):
    total = sum(weight for weight, _, _ in suppliers)
    links = {
        f"l{n}": {"to": "shop", "items": ["x"], "share": w / total, "container": c, "lead_time": t}
        for n, (w, c, t) in enumerate(suppliers)
    }
    scenario = {
        "format": 1,
        "run": {"periods": 150, "replications": 2},
        "markets": {"m": {"at": "shop", "item": "x", "demand": {"law": "poisson", "mean": mean}}},
        "plants": {"shop": {"policy": policy, "review": review}},
        "links": links,
    }
    model, flows = Model(scenario, trace=0), defaultdict(float)
    for name, connection in model.connections.items():

        def log(day, channel, message, upstream, name=name):
            flows[name] = flows[name] + message.quantities

        connection.channel.log = log
    model.run_model()
    # However long the run, no link is off by more than a container of each.
    allowed = sum(link["container"] for link in links.values())
    for name, link in links.items():
        assert (abs(flows[name] - link["share"] * sum(flows.values())) <= allowed).all()
