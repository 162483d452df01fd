"""Random chains with calendars and constant demand, and their latest possible plan, by hand."""

from collections import Counter

from hypothesis import strategies as st

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKS = [WEEKDAYS, WEEKDAYS[:5], WEEKDAYS[:5], WEEKDAYS[:6], WEEKDAYS[1:6], ["mon", "wed", "sat"]]
PERIODS, DEMAND = 150, 12
_DAYS = range(-150, PERIODS + 350)


@st.composite
def chains(draw, capacities=False, minimums=False):
    """A market at site0, which buys from site1 and so on. Some sites make what they sell."""
    count = draw(st.integers(1, 3))
    scenario = {
        "format": 2,
        "run": {"periods": PERIODS, "replications": 1},
        **{key: {} for key in ("calendars", "plants", "links")},
        "disruptions": [],
    }
    item = "A"
    for number in range(count):
        name, week = f"site{number}", draw(st.sampled_from(WEEKS))
        first = draw(st.integers(70, 110))
        closed = draw(st.sampled_from([[], [first], [{"from": first, "to": first + 16}, 60]]))
        scenario["calendars"][name] = {"days": week, "closed": closed}
        plant = scenario["plants"][name] = {"calendar": name, "stocks": {}}
        if number and draw(st.booleans()):
            times = {"time": draw(st.integers(0, 3)), "notice": draw(st.sampled_from([0, 0, 2]))}
            plant["makes"] = {item: {**times, "uses": {item + "x": 2}}}
            plant["stocks"][item] = _reviews(draw, week)
            if capacities and draw(st.booleans()):
                plant["stocks"][item] = {}
                plant["capacity"] = _ample(draw, scenario, item, len(week))
            if minimums:
                plant["makes"][item] |= draw(st.sampled_from([{}, {"min_batch": 50, "batch": 4}]))
            item += "x"
        plant["stocks"][item] = _reviews(draw, week)
        link = scenario["links"][f"to{number}"] = {"to": name, "items": [item]}
        link |= {"lead_time": draw(st.integers(0, 5))}
        link |= {"order_delay": draw(st.sampled_from([0, 0, 1, 2]))}
        link |= {"from": f"site{number + 1}"} if number + 1 < count else {}
        if minimums:
            link |= draw(
                st.sampled_from([{}, {"min_order": 40}, {"min_order": 25, "container": 10}])
            )
        if capacities and not plant["stocks"][item] and draw(st.booleans()):
            link["capacity"] = max(_ample(draw, scenario, item, 2), 60 * minimums)
        if draw(st.integers(0, 3)) == 3:
            targets = [{"link": f"to{number}"}, *[{"plant": name}] * bool(number)]
            stop = {
                "day": draw(st.integers(90, 120)),
                "days": 9,
                "announced": 0 if capacities else 5,
            }
            scenario["disruptions"].append(stop | draw(st.sampled_from(targets)))
    town = {"at": "site0", "item": "A", "demand": {"law": "constant", "value": DEMAND}}
    scenario["markets"] = {"town": town | {"firm_horizon": draw(st.sampled_from([0, 0, 3, 30]))}}
    return scenario


def _ample(draw, scenario, item, days_a_week):
    """Enough for a usual week, but not for the order before a closure."""
    weekly = DEMAND * len(scenario["calendars"]["site0"]["days"]) * 2 ** item.count("x")
    return draw(st.sampled_from([4, 8])) * weekly // (3 * days_a_week)


def _reviews(draw, week):
    return draw(st.sampled_from([{}, {}, {"review": 3}, {"review_on": week[1::3]}]))


def working_days(scenario, site):
    calendar = scenario["calendars"][site]
    spans = [(c["from"], c["to"]) if isinstance(c, dict) else (c, c) for c in calendar["closed"]]
    weekly = (day for day in _DAYS if WEEKDAYS[(day - 1) % 7] in calendar["days"])
    return [day for day in weekly if not any(first <= day <= last for first, last in spans)]


def least_stocks(scenario):
    """Each stock from day 1, if every unit is ordered at the last review that is in time."""
    demand = Counter(dict.fromkeys(working_days(scenario, "site0")[35:-60], DEMAND))
    found = {}
    for number in range(len(scenario["plants"])):
        site, link = f"site{number}", scenario["links"][f"to{number}"]
        for item, recipe in scenario["plants"][site].get("makes", {}).items():
            found[site, item], demand = _latest(
                demand,
                _launches(scenario, site, item, recipe),
                scenario["plants"][site].get("capacity"),
            )
            demand = demand + demand
        found[site, link["items"][0]], demand = _latest(
            demand, _orders(scenario, number), link.get("capacity")
        )
    return found


def _latest(demand, options, capacity):
    """`options` have the days on which each review's order comes, draws upstream and sets out."""
    arrivals, drawn, needed, later = Counter(), Counter(), 0, _DAYS.stop
    for comes, draws, _ in reversed(list({each[2]: each for each in options}.values())):
        needed += sum(demand[day] for day in range(comes, later))
        taken, later = min(needed, capacity or needed), comes
        arrivals[comes] += taken
        drawn[draws] += taken
        needed -= taken
    arrivals[_DAYS.start] = needed + sum(demand[day] for day in range(_DAYS.start, later))
    stock, course = 0, []
    for day in _DAYS:
        stock += arrivals[day] - demand[day]
        course.append(stock)
    return course[_DAYS.index(1) :][:PERIODS], drawn


def _review_days(scenario, site, item):
    days, settings = working_days(scenario, site), scenario["plants"][site]["stocks"][item]
    if "review_on" in settings:
        return [day for day in days if WEEKDAYS[(day - 1) % 7] in settings["review_on"]][:-6]
    step, first = settings.get("review", 1), days.index(_first(days, 1))
    return days[first % step : -20 : step]


def _running(scenario, days, *targets):
    stops = [s for s in scenario["disruptions"] if s.get("plant", s.get("link")) in targets]
    return [d for d in days if not any(s["day"] <= d < s["day"] + s["days"] for s in stops)]


def _first(days, earliest):
    return next(day for day in days if day >= earliest)


def _launches(scenario, site, item, recipe):
    days = working_days(scenario, site)
    running = _running(scenario, days, site)
    options = []
    for review in _review_days(scenario, site, item):
        taken = days[days.index(review) + recipe["notice"]]
        options.append(
            (days[days.index(start := _first(running, taken)) + recipe["time"]], taken, start)
        )
    return options


def _orders(scenario, number):
    site, link = f"site{number}", scenario["links"][f"to{number}"]
    days = working_days(scenario, link["from"]) if "from" in link else list(_DAYS)
    running, own = (
        _running(scenario, days, link.get("from"), f"to{number}"),
        working_days(scenario, site),
    )
    options = []
    for review in _review_days(scenario, site, link["items"][0]):
        due = _first(_running(scenario, days, link.get("from")), review + link["order_delay"])
        options.append(
            (_first(own, (leaves := _first(running, due)) + link["lead_time"]), due, leaves)
        )
    return options
