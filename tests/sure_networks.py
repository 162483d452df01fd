"""Random networks with nothing left to chance, whose demand is constant or wholly firm."""

from hypothesis import strategies as st
from random_networks import sometimes

QUIET_DAYS = 70
"""Longer than any path, so that firm demand can be met from an empty start."""


@st.composite
def sure_scenarios(draw, demand):
    """Firm demand comes in a few lumps, on stocks of any size. Constant demand starts steady."""
    plants, links, offers = {}, {}, []
    for number in reversed(range(draw(st.integers(1, 3)))):
        name, held = f"plant{number}", []
        bought = st.sampled_from([*offers, (None, "raw")])
        for supplier, item in draw(st.lists(bought, max_size=2, unique_by=lambda pair: pair[1])):
            link = links.setdefault(f"{supplier}-{name}", {"to": name, "items": [], **terms(draw)})
            link |= {"from": supplier} if supplier else {}
            link["items"].append(item)
            held.append(item)
        makes = {}
        for place in range(draw(st.integers(0 if held else 1, 2))):
            inputs = draw(st.lists(st.sampled_from(held), max_size=2, unique=True)) if held else []
            makes[f"{name}-{place}"] = {
                "time": draw(st.integers(0, 3)),
                "uses": {item: draw(st.sampled_from([1, 2, 0.3])) for item in inputs},
                **sometimes(draw, batch=[4, 25], notice=[1, 3]),
            }
            held.append(f"{name}-{place}")
        stocks = {item: sometimes(draw, review=[2, 3]) for item in held}
        if demand == "firm":
            for stock in stocks.values():
                stock["initial"] = draw(st.sampled_from([0, 0, 7, 60]))
        plants[name] = {"makes": makes, "stocks": stocks}
        offers += [(name, item) for item in held]

    markets = {}
    for number in range(draw(st.integers(1, 2))):
        at, item = draw(st.sampled_from(offers[::-1]))
        markets[f"market{number}"] = {"at": at, "item": item, **market(draw, demand)}
    if demand == "constant":
        for name, link in list(links.items()):
            for share in sometimes(draw, share=[0.3]).values():
                second = {key: link[key] for key in link.keys() & {"to", "from"}}
                links[f"second-{name}"] = second | terms(draw)
                links[f"second-{name}"] |= {"items": link["items"][:1], "share": share}
    return {
        "format": 1,
        "run": {"periods": QUIET_DAYS + 15, "replications": 1, "sharing": "planning-bom"},
        "markets": markets,
        "plants": plants,
        "links": links,
    }


def terms(draw):
    extras = sometimes(draw, order_delay=[1, 2], due=[6], container=[5, 18])
    return {"lead_time": draw(st.integers(0, 3)), **extras}


def market(draw, demand):
    if demand == "constant":
        law = {"law": "constant", "value": draw(st.sampled_from([1, 10, 23]))}
        return {"demand": law, "firm_horizon": draw(st.sampled_from([0, 2, 5, 30]))}
    lumps = draw(st.lists(st.sampled_from([0, 0, 3, 40, 150]), min_size=12, max_size=12))
    values = [0] * QUIET_DAYS + lumps + [0] * (2 * QUIET_DAYS)
    return {"demand": {"law": "history", "values": values}, "firm_horizon": QUIET_DAYS}
