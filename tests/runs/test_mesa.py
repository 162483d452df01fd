"""The model as a mesa user meets it: subclasses, added agents, collectors and batch_run."""

import copy
import pickle
import warnings

import mesa
import numpy as np
import pytest
from experiments import assert_identical
from scenario_files import SCENARIOS
from shops import base_stock, constant, days, replay, shop

import tierflow

POISSON = {"law": "poisson", "mean": 20}
THREE_TIERS = tierflow.load(SCENARIOS / "three-tiers.toml", {"run.periods": 20, "run.warmup": 0})


class Diary(tierflow.Plant):
    def setup(self):
        self.seen = []

    def note(self, moment):
        books = self.books
        self.seen.append((moment, books.ordered.item(), books.received.item(), books.demand.item()))

    def after_reading(self, day):
        self.note("read")

    def after_ordering(self, day):
        self.note("ordered")

    def after_moving(self, day):
        self.note("moved")

    def step(self):
        self.note("step")


def test_hooks_are_called_at_their_moments_of_the_day():
    scenario = shop(replay([4, 7]), lead_time=0, **base_stock(10, initial=10))
    model = tierflow.Model(scenario, agents={"shop": Diary})
    model.run_model()
    day_two = [("read", 0, 0, 0), ("ordered", 4, 0, 0), ("moved", 4, 4, 0), ("step", 4, 4, 7)]
    assert model.sites["shop"].seen[4:] == day_two


class Capped(tierflow.Plant):
    def adjust_order(self, stock, order):
        return np.minimum(order, 5)


def test_an_adjusted_order_is_the_one_placed_and_promises_no_risk():
    scenario = shop(replay([9, 0, 0, 0]), **base_stock(10, initial=10))
    assert days(tierflow.run(scenario, agents={"shop": Capped}), "ordered") == [0, 5, 4, 0]
    sized = tierflow.run(shop(POISSON, 5, 2, risk=0.1), agents={"shop": Capped})
    assert sized.tables["stocks"]["promised_risk"].isna().all()
    assert [each["used"] for each in sized.record["plugins"]] == [["agent shop"]]


def test_a_market_can_change_its_demand():
    class Weekend(tierflow.Market):
        def adjust_demand(self, day, demand):
            return demand * (1 + (day % 3 == 0))

    results = tierflow.run(shop(constant(4), 6), agents={"town": Weekend})
    assert days(results, "demand") == [4, 4, 8, 4, 4, 8]


@pytest.mark.parametrize("sharing", ["orders", "planning-bom", "vmi", "central"])
def test_subclasses_that_change_nothing_give_the_same_results(sharing):
    class Watching(tierflow.Plant):
        def after_ordering(self, day):
            self.last = self.books.ordered.copy()

    class Idle(tierflow.Line):
        pass

    agents = {"assembly": Idle, "foundry": Watching}
    found = tierflow.run(THREE_TIERS, sharing, replications=3, agents=agents)
    assert_identical(found, tierflow.run(THREE_TIERS, sharing, replications=3))


def test_a_subclass_gives_the_same_on_workers_and_in_any_jobs():
    class Moody(tierflow.Plant):
        def adjust_order(self, stock, order):
            return order * (self.draws.uniform("mood") < 0.7)

    scenario, options = shop(POISSON, 12, 130), {"agents": {"shop": Moody}, "trace": 70}
    alone = tierflow.compare(scenario, "orders,demand", workers=1, **options)
    skipped = alone.trace.query("period > 1")["ordered"] == 0
    assert skipped.mean() == pytest.approx(0.3, abs=0.06)  # 3.6 standard errors
    apart = tierflow.compare(scenario, "orders,demand", workers=2, memory="300KB", **options)
    assert_identical(apart, alone)


@pytest.mark.parametrize(
    ("agents", "problem"),
    [
        ({"shp": Capped}, 'neither a site nor a market. Did you mean "shop"'),
        ({"town": Capped}, "is a market, and is given Capped. Give a subclass of tierflow.Market"),
        ({"shop": "Capped"}, "Give a subclass of tierflow.Plant"),
        ([Capped], "must map names to classes"),
    ],
)
def test_a_class_that_does_not_fit_is_refused(agents, problem):
    for build in tierflow.Model, tierflow.run:
        with pytest.raises(tierflow.InputError, match=problem):
            build(shop(POISSON, 5), agents=agents)


def test_a_hooks_answer_is_checked():
    class Careless(tierflow.Plant):
        def adjust_order(self, stock, order):
            order -= 1000

    class Halving(tierflow.Market):
        def adjust_demand(self, day, demand):
            return demand / 2

    with pytest.raises(tierflow.InputError, match=r'"shop", day 1: .*adjust_order" gave None'):
        tierflow.run(shop(POISSON, 5), agents={"shop": Careless})
    with pytest.raises(tierflow.InputError, match=r'"town", day 1: .* gave a fraction'):
        tierflow.run(shop(constant(3), 5), agents={"town": Halving})


class Counter(mesa.Agent):
    days = 0

    def step(self):
        self.days += 1


def test_an_added_agent_is_stepped_until_it_is_removed_and_has_an_id_of_its_own():
    model = tierflow.Model(THREE_TIERS, replications=1)
    first = Counter(model)
    model.step()
    second, twin = Counter(model), copy.deepcopy(model)
    model.step()
    first.remove()
    model.step()
    assert (first.days, second.days) == (2, 2)
    Counter(twin)
    twin.step()
    assert [agent.days for agent in twin.agents_by_type[Counter]] == [2, 1, 1]
    for each in model, twin:
        assert len({agent.unique_id for agent in each.agents}) == len(each.agents)


def test_the_graph_holds_the_agents_and_follows_the_goods():
    model = tierflow.Model(shop(POISSON, 5))
    assert list(model.graph.edges()) == [("shop", "town")]
    assert dict(model.graph.nodes("agent")) == model.sites | model.markets
    assert list(model.network.graph) == ["shop"]


def test_the_collector_has_each_days_own_figures():
    scenario = shop(replay([4, 7, 15]), lead_time=0, **base_stock(10, initial=10))
    usual, own = tierflow.Model(scenario), tierflow.Model(scenario)
    reporters = {tierflow.Plant: {"stock": lambda plant: plant.books.on_hand}}
    own.datacollector = tierflow.DataCollector(agenttype_reporters=reporters)
    while own.running:
        usual.step(), own.step()
        own.datacollector.collect(own)  # as a mesa user would, which adds no row
    rows = usual.datacollector.get_model_vars_dataframe().to_numpy().tolist()
    assert rows == [[0, 0, 0, 0], [1, 6, 0, 4], [2, 3, 0, 7], [3, 0, 5, 15]]
    kept = own.datacollector.get_agenttype_vars_dataframe(tierflow.Plant)["stock"]
    assert [each.item() for each in kept] == [0, 6, 3, 0]


def test_a_plain_collector_of_mesa_is_left_to_its_user():
    model = tierflow.Model(shop(constant(3), 4))
    model.datacollector = mesa.DataCollector({"day": "day"})
    model.step()
    assert model.datacollector.model_vars == {"day": []}


@pytest.mark.parametrize("trace", [0, 1])
def test_each_iteration_of_batch_run_takes_the_next_seed(trace):
    scenario = shop({"law": "poisson", "mean": 10**6}, 4)
    scenario["run"]["seed"] = 7
    parameters = {"scenario": [scenario], "trace": trace}
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        rows = mesa.batch_run(tierflow.Model, parameters, iterations=3, display_progress=False)
    assert len({row["end_demand"] for row in rows}) == 3
    for row in rows:
        alone = tierflow.run(scenario, seed=7 + row["iteration"])
        assert row["end_demand"] == days(alone, "demand")[row["day"] - 1]


def test_an_agent_knows_which_replications_its_job_holds():
    seen = []

    class Noting(tierflow.Plant):
        def setup(self):
            seen.extend(self.model.replications)

    tierflow.run(shop(POISSON, 3, 9), agents={"shop": Noting}, memory="4KB", workers=1)
    assert seen == list(range(9))


def test_a_copy_keeps_a_subclass_with_its_hooks_and_draws():
    class Moody(tierflow.Plant):
        def adjust_order(self, stock, order):
            return order * (self.draws.uniform() < 0.5)

    model = tierflow.Model(shop(POISSON, 40, 3), agents={"shop": Moody})
    model.step()
    twin = pickle.loads(pickle.dumps(model))
    model.run_model(), twin.run_model()
    assert twin.metrics().equals(model.metrics())
