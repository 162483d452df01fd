"""A copied or pickled model must give, bit for bit, what a model that was never copied gives."""

import copy
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from functools import wraps
from itertools import pairwise

import mesa
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import PERIODS, SCHEMES, scenarios
from shops import link, market, network, shop

import tierflow
from tierflow import InputError, Model
from tierflow.agents.measuring.table import frame_of
from tierflow.protocols.requirements import SAME_DAY

DEMAND = {"law": "poisson", "mean": 9}


def pickled(value):
    return pickle.loads(pickle.dumps(value))


both_ways = pytest.mark.parametrize("duplicate", [copy.deepcopy, pickled])


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def a_shop(kind=Model, **settings):
    return kind(shop(DEMAND, periods=12, replications=2, **settings))


def outcome(model):
    stepped(model, model.network.scenario.run.periods - model.day)
    assert model.steps == model.day and not model.running
    recorder = model.recorder
    kept = map(frame_of, (recorder.trace.columns(), recorder.messages.columns(), recorder.events()))
    return [model.state(), model.metrics(), *kept]


def assert_same(got, expected):
    for frame, wanted in zip(got, expected, strict=True):
        pd.testing.assert_frame_equal(frame, wanted, check_exact=True)


def check_copies(scenario, day, **options):
    """The copy is pickled in its turn. Each runs to its end while the others wait."""
    expected = outcome(Model(scenario, **options))
    original = stepped(Model(scenario, **options), day)
    twin = copy.deepcopy(original)
    for model in twin, pickled(twin), original:
        assert model.day == day
        assert_same(outcome(model), expected)


@settings(max_examples=15)
@given(scenarios(), st.integers(0, PERIODS))
def test_a_copy_of_any_network_on_any_day_goes_on_alike(scenario, day):
    check_copies(scenario, day)


@pytest.mark.long
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@given(scenario=scenarios(), day=st.integers(0, PERIODS))
def test_a_copy_of_any_network_goes_on_alike_under_every_scheme(scheme, scenario, day):
    with suppress(InputError):  # `vmi` and `central` refuse some networks
        Model(scenario, sharing=scheme)
        scenario = scenario | {"run": scenario["run"] | {"sharing": scheme}}
    check_copies(scenario, day)


def chain(length, periods, sharing="orders"):
    names = [f"p{tier}" for tier in range(length)]
    links = {to: link(to, 1, source) for to, source in zip(names, [*names[1:], None], strict=True)}
    tables = {"markets": {"town": market("p0", DEMAND)}, "links": links}
    tables["defaults"] = {"holding_cost": 0.1, "backlog_cost": 2}
    return network(periods, 2, sharing=sharing, plants={name: {} for name in names}, **tables)


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_a_copy_goes_on_alike_under_each_scheme(scheme):
    check_copies(chain(3, 40, scheme), 7)  # past day 32, where a stream draws again


@both_ways
def test_the_depth_of_a_copy_does_not_grow_with_a_chain(duplicate):
    model = a_shop()
    agents = [mesa.Agent(model) for _ in range(2000)]
    for agent, supplier in pairwise(agents):
        agent.supplier = supplier
    *_, customer, supplier = duplicate(model).agents
    assert customer.supplier is supplier


def test_a_shallow_copy_does_not_step_the_original():
    original = stepped(a_shop(), 3)
    assert_same(outcome(copy.copy(original)), outcome(a_shop()))
    assert original.day == 3


@both_ways
def test_a_copy_has_agents_of_its_own_and_numbers_new_ones_alike(duplicate):
    original = stepped(a_shop(), 3)
    mesa.Agent(original)
    twin = duplicate(original)
    for model in twin, original:
        mesa.Agent(model)
        assert [agent.unique_id for agent in model.agents] == [1, 2, 3, 4]
        assert all(agent.model is model for agent in [*model.agents, *model.consumers])
    assert twin.random.random() == original.random.random()
    assert twin.rng.random() == original.rng.random()


def test_an_agent_that_is_copied_after_its_model_belongs_to_the_copy():
    original = a_shop()
    twin, site = copy.deepcopy((original, original.sites["shop"]))
    assert site is twin.sites["shop"]


@both_ways
def test_views_keep_their_memory_their_layout_and_their_protection(duplicate):
    def views(table):
        windows = np.lib.stride_tricks.sliding_window_view(table[0], 2, axis=0)
        spread = np.broadcast_to(table[1, 0], (5, 3))
        return [table[::-1, 1:, ::2], table.T, table[1, 1, 1, ...], windows, spread, table[:0]]

    original, table = a_shop(), np.arange(24.0).reshape(2, 3, 4).transpose(2, 0, 1) + 0
    original.kept = views(table), table, np.array([None, "text"])
    kept, twin_table, objects = duplicate(original).kept
    twin_table += 100
    assert table.max() == 23 and objects.tolist() == [None, "text"]
    assert twin_table.strides == table.strides
    for got, expected in zip(kept, views(table + 100), strict=True):
        np.testing.assert_array_equal(got, expected)
        assert got.flags.writeable == expected.flags.writeable


@both_ways
def test_a_constant_stays_itself(duplicate):
    original = a_shop()
    original.kept = SAME_DAY
    assert duplicate(original).kept is SAME_DAY


@both_ways
def test_closures_and_a_data_collector_follow_the_copy(duplicate):
    original, calls = a_shop(), 0
    step, collector = original.step, mesa.DataCollector({"day": lambda model: model.day})

    @wraps(step)
    def counted():
        nonlocal calls
        calls += 1
        step()
        collector.collect(original)

    original.step, original.calls, original.collector = counted, lambda: calls, collector
    twin = stepped(duplicate(stepped(original, 1)), 2)
    assert (original.day, original.calls(), collector.model_vars["day"]) == (1, 1, [1])
    assert (twin.day, twin.calls(), twin.collector.model_vars["day"]) == (3, 3, [1, 2, 3])


class Checkpointed(Model):
    def step(self):
        super().step()
        if self.day == 4:
            self.checkpoint = pickle.dumps(self)


def test_a_checkpoint_made_at_the_end_of_a_step_goes_on():
    original = a_shop(Checkpointed)
    expected = outcome(original)
    assert_same(outcome(pickle.loads(original.checkpoint)), expected)


@both_ways
def test_what_cannot_be_copied_is_refused_with_a_remedy(duplicate):
    original = a_shop()
    original.sites["shop"].lock = threading.Lock()
    with pytest.raises(TypeError, match=r"(?s)lock.*Plant holds it.*__getstate__"):
        duplicate(original)


def test_a_pickle_of_another_version_is_refused(monkeypatch):
    saved = pickle.dumps(a_shop())
    monkeypatch.setattr(mesa, "__version__", "3.99.1")
    with pytest.raises(InputError, match=r"saved under mesa 3\.\d+, and this is 3\.99"):
        pickle.loads(saved)


# It depends on a marker, a view, and a generator of its own.
RULE = """
import numpy as np
import tierflow

UNSET = object()

class Echo(tierflow.Policy):
    name = "NAME"
    def __init__(self):
        self.spare = self.seen = None

    def order(self, stock):
        if self.seen is None:
            self.spare, self.rng = UNSET, np.random.default_rng(1)
            self.seen = np.zeros((3, *stock.position.shape))
            self.latest = self.seen[0]
        self.latest += stock.position < 5
        return self.seen.sum(axis=0) + self.rng.integers(9) + 3 * (self.spare is UNSET)
"""
SAVE = """
import copy, pickle
scenario = pickle.load(open("scenario", "rb"))
tierflow.check(scenario, plugins="echo.py")
model = tierflow.Model(scenario)
for _ in range(5):
    model.step()
tierflow.check(scenario, plugins="echo.py")  # which runs the file afresh
saved = pickle.dumps(model)
for each in model, copy.deepcopy(model), pickle.loads(saved):
    each.run_model()
    assert each.metrics().equals(model.metrics())
assert Echo.order.__globals__ is globals()
pickle.dump((saved, model.metrics()), open("saved", "wb"))

model.report = lambda: model.day
try:
    pickle.dumps(model)
except pickle.PicklingError as error:
    print(error)
"""


def test_rules_from_a_script_and_from_a_plugin_go_on_in_another_process(tmp_path):
    scenario = chain(3, 15)
    scenario["plants"] |= {"p0": {"policy": "of-script"}, "p1": {"policy": "of-file"}}
    (tmp_path / "scenario").write_bytes(pickle.dumps(scenario))
    (plugin := tmp_path / "echo.py").write_text(RULE.replace("NAME", "of-file"))
    script = [sys.executable, "-c", RULE.replace("NAME", "of-script") + SAVE]
    printed = subprocess.run(script, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True)
    assert "from a global variable" in printed.stdout
    saved, expected = pickle.loads((tmp_path / "saved").read_bytes())

    plugin.write_text(plugin.read_text().replace("+ 3 *", "+ 4 *"))
    tierflow.check(chain(1, 1), plugins=plugin)
    edited = tierflow.Policy.catalogue.classes["of-file"]
    try:
        for model in pickle.loads(saved), pickled(pickle.loads(saved)):
            model.run_model()
            assert_same([model.metrics()], [expected])
    finally:
        assert tierflow.Policy.catalogue.classes.pop("of-file") is edited
