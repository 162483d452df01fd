import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tierflow
from tierflow.network.errors import InputError

DEMAND = {"law": "poisson", "mean": 20}
SHOP = {
    "format": 1,
    "run": {"periods": 30},
    "markets": {"town": {"at": "shop", "item": "tea", "demand": DEMAND}},
    "plants": {"shop": {"risk": 0.05}, "depot": {}},
    "links": {
        "depot-shop": {"from": "depot", "to": "shop", "items": ["tea"], "lead_time": 2},
        "depot": {"to": "depot", "items": ["tea"], "lead_time": 5},
    },
}


@pytest.fixture
def frames():
    links = {"from": ["depot", None], "to": ["shop", "depot"], "lead_time": np.array([2.0, 5.0])}
    return {
        "sites": pd.DataFrame({"site": ["shop", "depot"], "risk": [0.05, None]}).set_index("site"),
        "links": pd.DataFrame(links | {"items": [["tea"], "tea"]}),
        "demand": pd.DataFrame([{"market": "town", "at": "shop", "item": "tea", "demand": DEMAND}]),
        "settings": {"run.periods": 30},
    }


@pytest.fixture
def graph():
    graph = nx.DiGraph()
    graph.add_node("shop", risk=0.05)
    graph.add_node("town", item="tea", demand=DEMAND)
    graph.add_edge("shop", "town")
    graph.add_edge("depot", "shop", items=["tea"], lead_time=2)
    graph.add_edge("*", "depot", items=["tea"], lead_time=5)
    return graph


def test_frames_make_a_scenario(frames):
    assert tierflow.from_frames(**frames) == tierflow.load(SHOP)


def test_an_error_names_the_frame_the_row_and_the_column(frames):
    frames["links"].loc[1, "to"] = "depo"
    with pytest.raises(InputError, match=r'^links, row 2, column "to": "depo" .* "depot"'):
        tierflow.from_frames(**frames)


def test_an_unknown_frame_is_refused(frames):
    with pytest.raises(InputError, match='mean "bom"'):
        tierflow.from_frames(**frames, boms=frames["sites"])


def test_frames_hold_numbers_to_compute_with():
    tables = tierflow.to_frames(SHOP)
    tables["links"]["lead_time"] *= 2
    assert tierflow.from_frames(**tables).links["depot"].lead_time == 10


def test_a_graph_makes_a_scenario(graph):
    assert tierflow.from_graph(graph, run={"periods": 30}) == tierflow.load(SHOP)


def test_the_graph_follows_the_goods():
    graph = tierflow.to_graph(SHOP)
    assert list(nx.topological_sort(graph)) == ["*", "depot", "shop", "town"]
    assert dict(graph.nodes(data="tier")) == {"*": 2, "depot": 1, "shop": 0, "town": -1}
    assert graph.edges["depot", "shop", "depot-shop"]["lead_time"] == 2


def test_an_attribute_that_is_no_key_is_refused_unless_ignored(graph):
    graph.nodes["shop"]["pos"] = (0, 1)
    with pytest.raises(InputError, match=r"plants\.shop\.pos"):
        tierflow.from_graph(graph)
    assert tierflow.from_graph(graph, ignore=["pos"]).plants["shop"].risk == 0.05


def test_a_lead_time_to_a_market_is_not_dropped_in_silence(graph):
    graph.edges["shop", "town"]["lead_time"] = 3
    with pytest.raises(InputError, match="no attributes"):
        tierflow.from_graph(graph)


def test_an_undirected_graph_is_refused(graph):
    with pytest.raises(InputError, match="DiGraph"):
        tierflow.from_graph(graph.to_undirected())
