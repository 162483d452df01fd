"""Random scenarios for property tests. A new rule or scheme joins one of the lists below."""

import math

from hypothesis import strategies as st

import tierflow
from tierflow.network.graph.network import Network

POLICIES = [
    "cover",
    {"rule": "cover", "quantile": "normal"},
    {"rule": "cover", "quantile": "independent"},
    {"rule": "base-stock", "level": 60},
    "call-off",
    "order-up-to",
    "mixed-order",
    {"rule": "percentage", "percent": 20},
    {"rule": "lots", "horizon": 4},
    {"rule": "lots", "horizon": 3, "method": "cost-per-unit", "safety_stock": 5, "leeway": 3},
    {"rule": "s-S", "reorder_point": 20, "level": 70},
    {"rule": "r-Q", "reorder_point": 30, "quantity": 25},
    {"rule": "kanban", "cards": 8, "size": 6},
    {"rule": "proportional", "gain": 0.4},
    {"rule": "anchoring", "gain": 0.3, "supply_line": 0.4},
    {"rule": "anchoring", "gain": 0.3, "supply_line": 0.4, "desired": 40},
]
FORECASTS = [
    {"method": "smoothing", "gamma": 0.3},
    {"method": "moving-average", "window": 3},
    {"method": "holt", "gamma": 0.4, "trend_gamma": 0.3},
    {"method": "holt-winters", "period": 3},
    "auto",
    "croston",
    {"method": "tsb", "gamma": 0.3},
    {"method": "autoregressive", "rho": 0.5},
]
SCHEMES = ["orders", "demand", "schedule", "planning-bom", "planning-bom-no-lag"]
SCHEMES += [{"scheme": "two-level", "period": 3, "horizon": 2}]
SCHEMES += ["leader", "vmi", "central"]
RATIONING = ["pro-rata", "priority", "past-sales", "uniform"]
DEMANDS = [
    {"law": "normal", "mean": 12, "sd": 3},
    {"law": "normal", "mean": 12, "sd": 3, "rho": 0.6},
    {"law": "normal", "mean": 12, "sd": 3, "ar": [0.4, 0.2], "ma": [0.5]},
    {"law": "normal", "mean": 20, "sd": 2, "alpha": 0.3},
    {"law": "poisson", "mean": 0.7},
    {"law": "poisson", "mean": 9, "trend": -0.5, "step": {"day": 8, "by": 3}},
    {"law": "poisson", "mean": 5, "promotions": {"every": 6, "lift": 2}},
    {"law": "poisson", "mean": 6, "season": [1, 2, 0.5]},
    {"law": "negative-binomial", "mean": 3, "sd": 5},
    {"law": "history", "values": [3, 0, 9, 4, 4, 17, 1] * 6},
]
TIMES = [0, 1, 1, 2, 3, {"law": "uniform", "low": 0, "high": 3}]
PERIODS = 20


def sometimes(draw, **choices):
    """Each key with one of its values, or more often left out."""
    return {
        key: draw(st.sampled_from(values))
        for key, values in choices.items()
        if draw(st.integers(0, 3)) == 3
    }


def stock_settings(draw):
    return sometimes(
        draw,
        policy=POLICIES,
        forecast=FORECASTS,
        risk=[0.01, 0.3, 0.5],
        lead_time_risk=[0.2],
        review=[2, 3],
        initial=[0, 25],
        lost_sales=[True],
        rationing=RATIONING,
        order_inflation=[0.5],
        order_cost=[7],
        transit_cost=[0.3],
        lost_sale_cost=[2],
        waste_cost=[3],
    )


@st.composite
def scenarios(draw):
    """Plants buy only from plants of a higher number, so the network has no cycle."""
    count = draw(st.integers(1, 4))
    plants, links, offers = {}, {}, []

    def buy(site, chosen):
        items = []
        for supplier, item in chosen:
            name = f"{supplier or 'outside'}-{site}"
            if name not in links:
                links[name] = {"to": site, "items": [], **link(draw)}
                links[name] |= {"from": supplier} if supplier else {}
            links[name]["items"].append(item)
            items.append(item)
        return list(dict.fromkeys(items))

    def some_offers(least):
        choices = st.sampled_from([*offers, (None, "raw")])
        return draw(st.lists(choices, min_size=least, max_size=3, unique=True))

    for number in reversed(range(count)):
        name = f"plant{number}"
        held = buy(name, some_offers(0))
        makes = some_recipes(draw, name, held)
        cycles = [{"length": 3}, {"length": 2, "decide": "at-start"}]
        plants[name] = {"makes": makes, **stock_settings(draw), **sometimes(draw, cycle=cycles)}
        if "cycle" in plants[name]:
            for recipe in makes.values():
                recipe["launch_day"] = draw(st.integers(1, 2))
        plants[name] |= sometimes(draw, cooperation=[{"relays": False}, {"heeds": False}])
        if "cycle" not in plants[name] and draw(st.integers(0, 7)) == 7:
            held.append(plan_tactically(draw, name, plants, links))
        offers += [(name, item) for item in held]

    lines = {}
    for number in range(draw(st.integers(0, 2))):
        name = f"line{number}"
        items = buy(name, some_offers(1))
        shares = dict.fromkeys(items, 1 / len(items))
        lines[name] = {
            "volume": draw(st.sampled_from([5, 30])),
            "firm_horizon": draw(st.sampled_from([0, 1, 2, 4, 6, 14])),
            **({"stations": {"main": shares}} if len(items) > 1 else {"options": {items[0]: 0.4}}),
            **stock_settings(draw),
            **sometimes(draw, stops_when_short=[True]),
        }
    markets = some_markets(draw, offers, least=0 if lines else 1)

    for name in list(links):
        add_second_source(draw, name, links, plants)
        if draw(st.integers(0, 7)) == 7:
            links[name]["in_transit"] = {links[name]["items"][0]: [4, 0, 0, 9, 0, 0, 0, 0, 30]}
    disruptions = some_disruptions(draw, plants, links)
    scheme = a_scheme(draw, plants, lines, links)
    scenario = {
        "format": draw(st.sampled_from([2, 2, 1])),
        "run": {
            "periods": PERIODS,
            "warmup": draw(st.integers(0, 3)),
            "replications": 3,
            "seed": draw(st.integers(0, 99)),
            "sharing": scheme,
        },
        "defaults": {"risk": 0.05, "holding_cost": 0.1, "backlog_cost": 1.7, "setup_cost": 9},
        "lines": lines,
        "markets": markets,
        "plants": plants,
        "links": links,
        "disruptions": disruptions,
        "changes": some_changes(draw, lines, links),
    }
    if not any(name.endswith("-foundry") for name in plants):  # a tactical plan refuses most
        for add in keep_calendars, set_minimums, list_open_orders, make_and_buy:
            if draw(st.integers(0, 2)) == 2:
                add(draw, scenario)
    limit_capacities(draw, scenario)
    let_goods_perish(draw, scenario)
    if draw(st.integers(0, 3)) == 3:
        sign_contracts(draw, scenario)
    return scenario


def some_recipes(draw, name, held):
    """Each product joins `held`, so the next may use it."""
    makes = {}
    for place in range(draw(st.integers(0 if held else 1, 2))):
        inputs = draw(st.lists(st.sampled_from(held), max_size=2, unique=True)) if held else []
        makes[f"{name}-{place}"] = {
            "time": draw(st.sampled_from(TIMES)),
            "uses": {item: draw(st.sampled_from([1, 2, 0.3])) for item in inputs},
            **sometimes(draw, batch=[4], defects=[0.1], overtaking=[True], effort=[0.7, 2]),
            **sometimes(draw, notice=[1, 4]),
        }
        held.append(f"{name}-{place}")
    return makes


def some_markets(draw, offers, least):
    markets = {}
    for number in range(draw(st.integers(least, 2))):
        at, item = draw(st.sampled_from(offers))
        demand, firm = draw(st.sampled_from(DEMANDS)), draw(st.sampled_from([0, 1, 3, 14]))
        markets[f"market{number}"] = {
            "at": at,
            "item": item,
            "demand": demand,
            "firm_horizon": firm,
            **sometimes(draw, run_out=[{"probability": 0.1}], priority=[2]),
        }
    return markets


def some_disruptions(draw, plants, links):
    targets = [{"plant": name} for name in plants] + [{"link": name} for name in links]
    stops = [{"day": 6, "days": 3}, {"rate": 0.1, "days": 2}]
    return [draw(st.sampled_from(targets)) | stop for stop in sometimes(draw, stop=stops).values()]


def a_scheme(draw, plants, lines, links):
    """Links that would refuse it get one of their own."""
    scheme = draw(st.sampled_from(SCHEMES))
    if scheme == "central" and any(name.endswith("-foundry") for name in plants):
        scheme = "planning-bom"  # `central` refuses a tactical plan
    for each in links.values():
        if each.get("sharing", scheme) == "vmi" and not can_be_managed(each, links, plants | lines):
            each["sharing"] = "demand"
    return scheme


def add_second_source(draw, name, links, plants):
    """Sometimes one of a link's items also comes from outside, by a share or as a fallback."""
    site, item = links[name]["to"], links[name]["items"][0]
    rivals = [each for each in links.values() if each["to"] == site and item in each["items"]]
    is_planned = item in plants.get(site, {}).get("stocks", {})
    if len(rivals) == 1 and not is_planned:
        terms = [{"share": 0.3}, {"fallback": True}, {"share": 0.2, "fallback": True}]
        for given in sometimes(draw, terms=terms).values():
            links[f"second-{name}"] = {"to": site, "items": [item], **link(draw), **given}


def keep_calendars(draw, scenario):
    """Each is open on Tuesdays and Fridays. A disruption may be announced, or hit one item."""
    scenario["calendars"] = {
        "week": {"days": ["mon", "tue", "wed", "thu", "fri"]},
        "short": {"days": ["tue", "fri", "sat"], "closed": [2]},
        "summer": {"closed": [{"from": 9, "to": 15}]},
    }
    changed = {change.get("line") for change in scenario["changes"] if "review" in change}
    for table in "lines", "plants", "markets":
        for name, each in scenario[table].items():
            each |= draw(st.sampled_from([{}, *({"calendar": c} for c in scenario["calendars"])]))
            if table != "markets" and "review" not in each and name not in changed:
                each |= sometimes(draw, review_on=[["tue", "fri"]])
    for stop in scenario["disruptions"]:
        link = scenario["links"].get(stop.get("link"))
        items = link["items"] if link else list(scenario["plants"][stop["plant"]]["makes"])
        stop |= sometimes(draw, item=items) if items else {}
        if "day" in stop and draw(st.booleans()):
            stop["announced"] = draw(st.sampled_from([0, 3, 6]))


def set_minimums(draw, scenario):
    for link in scenario["links"].values():
        link |= draw(st.sampled_from([{}, {"min_order": 13}]))
    for plant in scenario["plants"].values():
        for recipe in plant["makes"].values():
            recipe |= draw(st.sampled_from([{}, {"min_batch": 9}]))


def list_open_orders(draw, scenario):
    for link in scenario["links"].values():
        link |= sometimes(draw, unshipped=[{link["items"][0]: [5, 0, 10, 0, 0, 0, 0, 20]}])
    for plant in scenario["plants"].values():
        for recipe in plant["makes"].values():
            recipe |= sometimes(draw, in_progress=[[3, 0, 0, 0, 0, 8]])
    for market in scenario["markets"].values():
        plant = scenario["plants"][market["at"]]
        if not plant.get("lost_sales"):
            plant.setdefault("stocks", {})[market["item"]] = {"initial_backlog": 7}


def make_and_buy(draw, scenario):
    for name, plant in scenario["plants"].items():
        for item in list(plant["makes"])[:1]:
            terms = draw(st.sampled_from([{"share": 0.4}, {"fallback": True}]))
            scenario["links"][f"bought-{name}"] = {
                "to": name,
                "items": [item],
                **link(draw),
                **terms,
            }


def limit_capacities(draw, scenario):
    """Sometimes a plant or a link can only just keep up with the usual demand."""
    network = Network(tierflow.load(scenario))
    for name, plant in scenario["plants"].items():
        if plant["makes"] and draw(st.integers(0, 3)) == 3:
            efforts = {item: recipe.get("effort", 1) for item, recipe in plant["makes"].items()}
            load = sum(network.usual[name, item].mean * each for item, each in efforts.items())
            plant["capacity"] = 1.2 * load / network.calendars[name].share + 2.5
            for factor in sometimes(draw, factor=[0.5]).values():
                cut = {"plant": name, "capacity": factor * plant["capacity"], "day": 9, "until": 13}
                scenario["changes"].append(cut | sometimes(draw, announced=[0, 4]))
    for name, each in scenario["links"].items():
        if draw(st.integers(0, 7)) == 7:
            route = network.routes[name]
            stocks = [network.stocks[each["to"], item] for item in each["items"]]
            days = [stock.days_between_deliveries(route) for stock in stocks]
            flow = sum(
                network.usual[s.key].mean * s.routes[route] * n
                for s, n in zip(stocks, days, strict=True)
            )
            each["capacity"] = math.ceil(1.3 * flow) + 6 + 2 * each.get("min_order", 0)


def let_goods_perish(draw, scenario):
    """Sometimes all goods, or those that pass one site, keep little longer than they travel."""
    for spare in sometimes(draw, spare=[1, 2, 5]).values():
        ages = Network(tierflow.load(scenario, {"defaults.shelf_life": 99})).youngest_ages
        longest = max(
            ages.get((each.get("from"), item), 0) + 3
            for each in [{"items": [None]}, *scenario["links"].values()]
            for item in each["items"]
        )
        tables = [scenario["defaults"], *scenario["plants"].values(), *scenario["lines"].values()]
        draw(st.sampled_from(tables))["shelf_life"] = longest + spare


def sign_contracts(draw, scenario):
    """Some sites join one group, and each link between two owners gets a contract."""
    sites = scenario["plants"] | scenario["lines"]
    for site in sites.values():
        site |= sometimes(draw, owner=["group"])
    for link in scenario["links"].values():
        ends = {sites[end].get("owner", end) for end in (link.get("from"), link["to"]) if end}
        link.pop("contract", None)
        if len(ends) == 2:
            link["contract"] = {
                "late_penalty": 0.7,
                "holding_share": draw(st.sampled_from([0, 0.2])),
                "backlog_share": 0.15,
                "deviation_charge": 0.3,
                **sometimes(draw, deviation_notice=[3]),
            }


def can_be_managed(link, links, sites):
    """`vmi` refuses an item that has a second supplier, or a policy that plans."""
    rivals = [other for other in links.values() if other is not link and other["to"] == link["to"]]
    policy = sites[link["to"]].get("policy")
    is_planned = isinstance(policy, dict) and policy["rule"] == "lots"
    is_planned |= bool(sites[link["to"]].get("stocks", {}).keys() & link["items"])
    return not (is_planned or any(set(link["items"]) & set(other["items"]) for other in rivals))


def some_changes(draw, lines, links):
    """Up to two, of different settings. The lines may watch for them."""
    choices = [
        {"link": name, key: value}
        for name, link in links.items()
        for key, value in [("lead_time", 4 if "due" in link else 0), ("container", 4)]
        if isinstance(link["lead_time"], int)
    ]
    for name, line in lines.items():
        line |= sometimes(draw, detection=[{}, {"gamma": "adaptive", "upper_limit": True}])
        values = {"volume": 12, "firm_horizon": 2, "review": 2, "series": {"volume": 7}}
        choices += [{"line": name, key: value} for key, value in values.items()]
    chosen = draw(st.lists(st.sampled_from(choices), max_size=2, unique_by=str)) if choices else []
    return [
        change | {"day": 9} | sometimes(draw, announced=[0, 4, 9], over=[3], until=[13])
        for change in chosen
    ]


def plan_tactically(draw, name, plants, links):
    """Add a product and an input of its own, which share a tactical plan, and the input's maker."""
    plant, product, body = plants[name], f"{name}-planned", f"{name}-body"
    method = draw(st.sampled_from(["free", "reference", "frozen"]))
    policy = {"rule": "tactical", "method": method, "horizon": 4, "expedite_cost": [3, 1]}
    plant["makes"][product] = {"time": draw(st.sampled_from(TIMES)), "uses": {body: 0.3}}
    plant["stocks"] = {item: {"policy": policy, "review": 8} for item in (product, body)}
    plants[f"{name}-foundry"] = {"makes": {body: {"time": 9, "uses": {}}}}
    links[body] = {"from": f"{name}-foundry", "to": name, "items": [body], **link(draw)}
    return product


def link(draw):
    keys = {
        "lead_time": draw(st.sampled_from(TIMES)),
        **sometimes(
            draw,
            order_delay=[1, 2],
            due=[6],
            container=[5],
            priority=[2, 3],
            defects=[0.1],
            overtaking=[True],
            sharing=[scheme for scheme in SCHEMES if scheme != "central"],
            cooperation=[{"delay": 2}, {"inflation": 0.2}, {"lag_error": 1}],
        ),
    }
    return keys | ({"whole_containers": draw(st.booleans())} if "container" in keys else {})
