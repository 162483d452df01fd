"""On random networks, the summary against plain sums over the days of all replications."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from random_networks import scenarios

import tierflow
from tierflow.agents.measuring.table import frame_of
from tierflow.network.laws.families import Fixed
from tierflow.runs.results.intervals import summarise

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

SPECK = 1e-6
# These need what agents believed or said, or the shocks, and have hand-worked tests of their own.
NOT_IN_THE_TRACE = {"messages", "obsolete", "recovery_days", "unrecovered", "plan_changes"}
NOT_IN_THE_TRACE |= {"false_alarms", "false_alarm_rate", "detection_delay", "missed_changes"}
NOT_IN_THE_TRACE |= {"lead_time", "waste", "bought"}


def share(above, below):
    return above / below if below > SPECK**2 else np.nan


class Run:
    """Each of `days` is periods x replications, by stock: the trace, and four things it lacks."""

    def __init__(self, scenario):
        model = self.model = tierflow.Model(scenario, trace=scenario["run"]["replications"])
        self.network, self.warmup = model.network, scenario["run"]["warmup"]
        self.keys = [stock.key for stock in model.recorder.stocks]
        self.reviews, kept, ends = defaultdict(list), defaultdict(list), []
        while model.running:
            model.step()
            ends.append(model._population.end_demand.copy())
            for key, lost in zip(self.keys, model.books.lost, strict=True):
                kept[key, "lost"].append(lost.copy())
                kept[key, "under_way"].append(0 * lost)
                kept[key, "launched"].append(0 * lost)
            for made in (each for site in model.sites.values() for each in site.productions):
                for stock, launched in zip(made.group.stocks, made.launched, strict=True):
                    kept[stock.key, "launched"][-1] += launched
            for key, quantities in self.under_way():
                kept[key, "under_way"][-1] += quantities
            for group in (group for site in model.sites.values() for group in site.groups):
                for stock in group.stocks if group.supply_terms.timing.is_review(model.day) else ():
                    self.reviews[stock.key].append(model.day)
        self.days = {name: np.array(values) for name, values in kept.items()}
        for key, rows in frame_of(model.recorder.trace.columns()).groupby(
            ["site", "item"], observed=True
        ):
            for name in "demand", "ordered", "stock", "backlog":
                self.days[key, name] = rows[name].to_numpy().reshape(-1, model.day).T
            weights = self.network.explosion[key].items()
            exploded = sum(weight * np.array(ends)[:, end] for end, weight in weights)
            self.days[key, "end"] = exploded + 0 * self.days[key, "stock"]

    def under_way(self):
        for connection in self.model.connections.values():
            link = connection.route.link
            keys = [(link.customer, item) for item in link.items]
            yield from zip(keys, connection.transport.contents(), strict=True)
        for site in self.model.sites.values():
            for made in getattr(site, "productions", ()):
                keys = [stock.key for stock in made.group.stocks]
                yield from zip(keys, made.pipeline.contents(), strict=True)

    def of(self, key, *names):
        return [self.days[key, name][self.warmup :] for name in names]

    def late(self, key):
        demand, backlog, lost = self.of(key, "demand", "backlog", "lost")
        return np.minimum(demand, backlog) + lost

    def is_rationed(self, key):
        """Then today's order of one customer may be served before an old one of another."""
        claims = self.model.sites[key[0]].claims
        return sum(key[1] in claim.items for claim in claims) > 1

    def cycle_risk(self, key):
        """None where the trace cannot tell on which days orders were due."""
        stock = self.network.stocks[key]
        if self.network.is_dated or (stock.process and stock.routes):
            return None
        ways = [(route.wait, route.lead_time) for route in stock.routes]
        (wait, times), *others = ways or [(stock.process.wait, stock.process.time)]
        backlog, lost = self.days[key, "backlog"], self.days[key, "lost"]
        if stock.review.start == 1 and not stock.review.shifts:
            return (backlog + lost > 0)[self.warmup :].mean()
        if others or times.shifts or stock.review.shifts or not isinstance(times.start, Fixed):
            return None
        eves = [day + wait + times.start.value - 1 for day in self.reviews[key]]
        short = [
            (backlog[eve - 1] > 0) | lost[max(eve - stock.review.start, 0) : eve].any(axis=0)
            for eve in eves
            if self.warmup < eve < len(backlog)
        ]
        return np.mean(short) if short else np.nan


def of_a_stock(run, key, found):
    names = "demand", "ordered", "stock", "backlog", "lost", "under_way", "end"
    demand, ordered, stock, backlog, lost, under_way, end = run.of(key, *names)
    rates = run.network.stocks[key].settings
    charges = rates.holding_cost * stock + rates.backlog_cost * backlog
    charges += rates.lost_sale_cost * lost + rates.transit_cost * under_way
    (launched,) = run.of(key, "launched")
    charges += rates.setup_cost * (launched > 0) + rates.order_cost * (ordered > launched)
    charges -= found.get((*key, "payment"), 0)
    planned = [v for (*row, name), v in found.items() if (*row,) == key and name.endswith("_cost")]
    is_open = [run.network.calendars[key[0]].is_open(run.warmup + 1 + n) for n in range(len(stock))]
    variances = {
        "amplification": share(ordered.var(), demand.var()),
        "bullwhip": share(ordered.var(), end.var()),
        "stock_amplification": share((stock - backlog).var(), demand.var()),
    }
    return {
        **(dict.fromkeys(variances) if run.network.is_dated else variances),
        "stock": stock.mean(),
        "backlog": backlog.mean(),
        "demand": demand.mean(),
        "ordered": ordered.mean(),
        "lost_sales": lost.mean(),
        "cost": charges.mean() + sum(planned) + rates.waste_cost * found.get((*key, "waste"), 0),
        "stockout_risk": (backlog + lost > 0)[is_open].mean(),
        "cycle_risk": run.cycle_risk(key),
        "fill_rate": None if run.is_rationed(key) else 1 - share(run.late(key).sum(), demand.sum()),
    }


def of_a_total(run, site, expected, found):
    keys = [key for key in run.keys if site in (key[0], "*")]
    sums = {
        name: sum(expected[*key, name] for key in keys)
        for name in ("stock", "backlog", "cost", "lost_sales")
    }
    asked = [expected[*key, "demand"] for key in keys]
    served = np.nansum([found[*key, "fill_rate"] for key in keys] * np.array(asked))
    alarms = frame_of(run.model.recorder.events()).query("kind == 'alarm' and period > @run.warmup")
    count = len(run.model.replications)
    sums["alarms"] = (len(alarms) if site == "*" else (alarms["site"] == site).sum()) / count
    return sums | {"fill_rate": share(served, sum(asked))} | of_lines(run, keys) | load(run, site)


def of_lines(run, keys):
    """These lines have one station, so each late part is a late product, unless the line stops."""
    stopped = late = due = 0
    for line in {site for site, _ in keys} & run.network.stations.keys():
        (station,), parts = run.network.stations[line], [key for key in keys if key[0] == line]
        lacking = sum(sum(run.of(key, "backlog", "lost")) for key in parts)
        days = range(run.warmup + 1, run.model.day + 1)
        is_open = [run.network.calendars[line].is_open(day) for day in days]
        stopped += (lacking > 0)[is_open].sum(axis=0).mean()
        late += sum(run.late(key) for key in parts).sum(axis=0).mean()
        due += sum(station.on(day).volume for day in np.array(days)[is_open])
    on_time = None if any_line_stops(run, keys) else 1 - share(late, due)
    return {"stoppage_days": stopped, "product_fill_rate": on_time}


def any_line_stops(run, keys):
    """The trace does not show which of the parts in stock wait for others."""
    lines = run.network.scenario.lines
    return any(site in lines and lines[site].stops_when_short for site, _ in keys)


def load(run, site):
    if not (plant := run.network.scenario.plants.get(site)) or not plant.makes:
        return {}
    length = plant.cycle.length if plant.cycle else 1
    work = sum(
        made.effort * run.days[(site, item), "launched"] for item, made in plant.makes.items()
    )
    is_open = [run.network.calendars[site].is_open(day + 1) for day in range(len(work))]
    work, warmup = work[is_open], sum(is_open[: run.warmup])
    starts = range(0, len(work) - length + 1, length)
    cycles = [work[day : day + length].sum(axis=0) for day in starts if day >= warmup]
    return {"load": np.mean(cycles), "load_variance": np.var(cycles, axis=0, ddof=1).mean()}


def of_end_demand(run):
    """None where end demand shares a stock with other users, whom the trace lumps together."""
    keys = {end.stock for end in run.network.end_items}
    if any(run.is_rationed(key) or run.network.bom.succ[key] for key in keys):
        return None
    if any_line_stops(run, keys):
        return None
    asked = sum(run.of(key, "demand")[0].sum() for key in keys)
    return 1 - share(sum(run.late(key).sum() for key in keys), asked)


def assert_recomputed(scenario):
    run = Run(scenario)
    table = run.model.metrics()
    table.insert(0, "scheme", "")
    found = summarise(table).set_index(["site", "item", "metric"])["mean"].to_dict()
    expected = {("*", "*", "customer_fill_rate"): of_end_demand(run)}
    for key in run.keys:
        expected |= {(*key, name): value for name, value in of_a_stock(run, key, found).items()}
    for site in {"*", *(site for site, _ in run.keys)}:
        totals = of_a_total(run, site, expected, found)
        expected |= {(site, "*", name): value for name, value in totals.items()}
    for (site, item, name), value in found.items():
        if name in NOT_IN_THE_TRACE or name.endswith(("_cost", "payment")):
            continue
        if name == "customer_fill_rate" and site != "*":
            assert 0 <= value <= 1
        elif (wanted := expected[site, item, name]) is not None:
            assert value == pytest.approx(wanted, rel=1e-6, abs=SPECK, nan_ok=True), (
                site,
                item,
                name,
            )
        elif name == "fill_rate" and (demand := run.of((site, item), "demand")[0].sum()):
            assert value >= 1 - run.late((site, item)).sum() / demand - SPECK


@settings(max_examples=20)
@given(scenarios())
def test_every_metric_is_its_recomputation_from_the_trace(scenario):
    assert_recomputed(scenario)


@pytest.mark.long
@settings(max_examples=400)
@given(scenarios())
def test_so_it_is_on_many_more_networks(scenario):
    assert_recomputed(scenario)
