"""A function of the Python API can do what the command of its name does."""

import inspect
import json
from importlib import import_module
from importlib.metadata import version

import networkx as nx
import pandas as pd
import pytest

import tierflow

FORECAST = pd.DataFrame({"period": [1, 2, 3], "quantity": [10, 20, 30]})
TOOLS = {
    "lots.csv": lambda **given: tierflow.lots(
        FORECAST, setup_cost=50, holding_cost=1, unit_cost=5, run_out=0.1, **given
    ),
    "batches.csv": lambda **given: tierflow.batches({"A": 0.6, "B": 0.4}, cars=20_000, **given),
    "plan.csv": lambda **given: tierflow.tactical(
        "reference-plan", replications=1, policies="frozen", **given
    ),
}


@pytest.mark.parametrize("file", TOOLS)
def test_a_planning_tool_writes_a_folder_and_replaces_it_only_on_request(file, tmp_path):
    TOOLS[file](out=tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().splitlines()[0])
    with pytest.raises(tierflow.InputError, match="holds earlier results"):
        TOOLS[file](out=str(tmp_path))
    TOOLS[file](out=str(tmp_path), overwrite=True)
    assert len(pd.read_csv(tmp_path / file))


def test_the_schema_is_written_as_it_is_returned(tmp_path):
    returned = tierflow.schema(out=tmp_path / "schema.json")
    assert json.loads((tmp_path / "schema.json").read_text()) == returned


def test_a_checked_network_takes_options_as_its_file_does():
    options = {"sharing": "orders", "seed": 7, "replications": 2, "set": {"defaults.risk": 0.2}}
    states = []
    for scenario in "automotive", tierflow.check("automotive"):
        model = tierflow.Model(scenario, **options)
        for _ in range(3):
            model.step()
        states.append(model.state())
    pd.testing.assert_frame_equal(*states)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: tierflow.run("automotive", set="run.periods=9"), "must map keys to values"),
        (lambda: tierflow.check("automotive", ["run.periods=9"]), "must map keys to values"),
        (lambda: tierflow.run("automotive", "orders,demand"), "Use `compare`"),
        (lambda: tierflow.run("automotive", ["orders", "demand"]), "Use `compare`"),
        (lambda: tierflow.run(nx.DiGraph()), "from_graph"),
        (lambda: tierflow.fit(pd.Series([1, 2, 3])), "a pandas DataFrame"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_told_what_to_be(call, remedy):
    with pytest.raises(tierflow.InputError, match=remedy):
        call()


def test_the_package_tells_its_version():
    assert tierflow.__version__ == version("tierflow")


def test_the_folder_of_a_tool_is_not_taken_for_a_broken_experiment(tmp_path):
    TOOLS["lots.csv"](out=tmp_path)
    with pytest.raises(tierflow.InputError, match="written by `lots`"):
        tierflow.Results.read(tmp_path)


@pytest.mark.parametrize("name", ["run", "compare", "sweep", "tune"])
def test_an_experiment_shows_its_options_and_refuses_a_misspelt_one(name):
    function, vary = getattr(tierflow, name), [{"defaults.risk": [0.1]}] * (name == "sweep")
    trace = inspect.signature(function).parameters["trace"]
    assert (trace.kind, trace.default, trace.annotation) == (trace.KEYWORD_ONLY, 1, int)
    with pytest.raises(TypeError, match=rf"{name}\(\) got an unexpected .* 'sead'.*'seed'"):
        function("automotive", *vary, sead=1)


@pytest.mark.parametrize("name", ["run", "compare", "sweep", "tune"])
def test_the_command_of_an_experiment_has_the_options_and_defaults_of_its_function(name):
    command = import_module(f"tierflow.runs.cli.commands.{name}").command
    flags, keywords = (
        {key: each.default for key, each in inspect.signature(function).parameters.items()}
        for function in (command, getattr(tierflow, name))
    )
    flags["set"] = flags.pop("settings")
    assert flags | {"agents": None, "progress": None} == keywords
