"""What must hold on any network, under any rules."""

from collections import Counter

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import scenarios

from tierflow import Model
from tierflow.agents.features.run_out.metric import Obsolete
from tierflow.agents.features.shelf_life.metric import Waste


def days_of(model):
    """Step through the run, and yield the books as they stood the evening before."""
    while model.running:
        before = model.books.rows.copy()
        model.step()
        yield type(model.books)(before)


def obsolete_so_far(model):
    found = [each.plants for each in model._population.metrics if isinstance(each, Obsolete)]
    gone = {plant.site: plant.written_off for plants in found for plant in plants}
    return np.concatenate([gone.get(site, 0 * site.books.lost) for site in model.sites.values()])


def waste_so_far(model):
    found = [each.stocks for each in model._population.metrics if isinstance(each, Waste)]
    gone = {each.stock.key: each.wasted for stocks in found for each in stocks}
    return np.array([gone.get(s.key, 0 * model.books.lost[0]) for s in model.recorder.stocks])


class LinkMeter:
    """Counts what is ordered over a link, put on it and taken off it."""

    def __init__(self, connection):
        self.connection = connection
        self.shipped = self.arrived = self.preloaded = 0
        transport, pipeline = connection.transport, connection.transport.pipeline
        carry, arrive, hand_over = transport.carry, pipeline.arrive, transport.hand_over

        rest, keep, release = transport.rest, transport.keep, transport.release

        def resting(day):
            if day == 1:
                self.preloaded = transport.contents()
            self.today = np.zeros_like(self.preloaded)

        def keeping(arrived):
            self.arrived = self.arrived - arrived
            keep(arrived)

        def releasing(arrived):
            released = release(arrived)
            self.arrived = self.arrived + released - (0 if arrived is None else arrived)
            return released

        def carrying(day, shipment):
            resting(day)
            assert (shipment >= 0).all()
            assert not (shipment % 1).any()
            self.today = shipment.copy()
            self.shipped = self.shipped + self.today
            carry(day, shipment)

        def arriving(day):
            arrived = arrive(day)
            self.arrived = self.arrived + (0 if arrived is None else arrived)
            return arrived

        def handing_over(arrived, due):
            delivered = hand_over(arrived, due)
            self.arrived = self.arrived - arrived + delivered
            return delivered

        transport.carry, pipeline.arrive, transport.hand_over = carrying, arriving, handing_over
        transport.keep, transport.release = keeping, releasing
        transport.rest = lambda day: (resting(day), rest(day))


@settings(max_examples=60)
@given(scenarios())
def test_goods_are_conserved_at_every_stock_and_none_ships_that_is_not_there(scenario):
    model = Model(scenario, trace=0)
    books, written_off = model.books, 0
    for before in days_of(model):
        written_off, earlier = obsolete_so_far(model) + waste_so_far(model), written_off
        assert (books.table[1:] > -1e-6).all()
        assert not (books.ordered % 1).any()
        if model.day > 1:
            waiting = books.owed + books.reserved - before.owed - before.reserved
            left = books.demand - waiting - books.lost
            assert (left > -1e-6).all()
            np.testing.assert_allclose(
                books.on_hand + written_off - earlier,
                before.on_hand + books.received - left,
                atol=1e-5,
            )


@settings(max_examples=60)
@given(scenarios())
def test_goods_are_conserved_on_every_link(scenario):
    model = Model(scenario, trace=0)
    meters = [LinkMeter(connection) for connection in model.connections.values()]
    for _ in days_of(model):
        for meter in meters:
            under_way = meter.connection.transport.contents()
            np.testing.assert_array_equal(
                meter.preloaded + meter.shipped, meter.arrived + under_way
            )


@given(scenarios())
def test_what_leaves_a_plant_is_what_its_links_take_on(scenario):
    for plant in scenario["plants"].values():
        plant.pop("lost_sales", None)
    model = Model(scenario, trace=0)
    meters = [LinkMeter(connection) for connection in model.connections.values()]
    owed = {}
    for _ in days_of(model):
        for name, site in model.sites.items():
            sold = {item for claim in site.claims if claim.is_end for item in claim.items}
            recipes = scenario["plants"].get(name, {}).get("makes", {}).values()
            used = {item for recipe in recipes for item in recipe["uses"]}
            for row, item in enumerate(site.items):
                if item in sold | used:
                    continue
                taken_on = sum(
                    meter.today[link.items.index(item)]
                    for meter in meters
                    if (link := meter.connection.route.link).supplier == name and item in link.items
                )
                left = owed.get((name, item), 0) + site.books.demand[row] - site.books.owed[row]
                np.testing.assert_array_equal(left, taken_on)
                owed[name, item] = site.books.owed[row].copy()


@given(scenarios())
def test_the_position_is_stock_plus_all_that_is_coming_less_all_that_is_owed(scenario):
    """With instant orders, what is coming is on the link or owed by the supplier."""
    for link in scenario["links"].values():
        link.pop("order_delay", None), link.pop("due", None), link.pop("unshipped", None)
    model = Model(scenario, trace=0)
    for _ in days_of(model):
        books = model.books
        coming = (books.position - books.on_hand + books.owed + books.reserved).sum(axis=0)
        found = sum(each.transport.contents().sum(axis=0) for each in model.connections.values())
        for name in scenario["plants"]:
            plant = model.sites[name]
            found += sum(level.waiting.sum(axis=0) for level in plant.workshop.levels)
            for production in plant.productions:
                found += production.pipeline.contents().sum(axis=0)
                found += sum(launch.sum(axis=0) for launch in production.scheduled.values())
            found += sum(order.sum(axis=0) for sale in plant.sales for order in sale.held.values())
            for claim in (sale.claim for sale in plant.sales):
                rows = [plant.items.index(item) for item in claim.items]
                is_shared = plant.dispatch.is_shared
                owed = plant.dispatch.owed[claim.rows] if is_shared else plant.books.owed[rows]
                found += owed.sum(axis=0)
        np.testing.assert_allclose(coming, found, atol=1e-5)


@given(scenarios())
def test_the_orders_to_all_suppliers_add_up_to_the_need_once(scenario):
    """A container would round an order, and a capacity with no fallback would cut it."""
    links = scenario["links"] = {n: v for n, v in scenario["links"].items() if "bought" not in n}
    for name, link in links.items():
        link.pop("container", None), link.pop("constant_size", None), link.pop("min_order", None)
        if len(link["items"]) > 1 or not links.get(f"second-{name}", {}).get("fallback"):
            link.pop("capacity", None)
        link["sharing"] = "demand"
    scenario["changes"] = [change for change in scenario["changes"] if "container" not in change]
    scenario["run"]["sharing"] = "demand"
    model, balance = Model(scenario, trace=0), Counter()

    def counting(group, need):
        def counted():
            quantities = need()
            if quantities is not None:
                for item, row in zip(group.items, quantities, strict=True):
                    balance[group.site, item] += row
            return quantities

        return counted

    def log(day, channel, message, upstream):
        if message.kind == "firm-order":
            for item, row in zip(channel.items, message.quantities, strict=True):
                balance[channel.customer, item] -= row

    for site in model.sites.values():
        for sourcing in site.sourcings:
            sourcing.group.need = counting(sourcing.group, sourcing.group.need)
    for connection in model.connections.values():
        connection.channel.log = log
    for _ in days_of(model):
        assert not np.any(list(balance.values()))


@settings(max_examples=40)
@given(scenarios(), st.sampled_from([0, 2, 63, 65]))
def test_a_replication_is_the_same_alone_and_in_any_company(scenario, number):
    def results(first, count):
        model = Model(scenario, first_replication=first, replications=count, trace=0)
        model.run_model()
        frames = model.metrics(), model.state().reset_index()
        return [frame[frame["replication"] == number].reset_index(drop=True) for frame in frames]

    alone = results(number, 1)
    for company in results(0, 70), results(max(number - 2, 0), 5):
        for one, other in zip(alone, company, strict=True):
            pd.testing.assert_frame_equal(one, other, check_exact=True)
