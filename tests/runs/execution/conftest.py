from contextlib import chdir

import pytest
from experiments import ARGUMENTS, lay_out

import tierflow
from tierflow.runs.execution import runner


@pytest.fixture
def trap(tmp_path, monkeypatch):
    """Work in a folder that holds the experiment. Write an action to this file to set the trap."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "add_report", lambda *_: None)  # it would take most of the time
    yield lay_out(tmp_path)
    tierflow.Policy.catalogue.classes.pop("trapped", None)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The experiment's results from one process, with one job for each scheme."""
    with chdir(folder := tmp_path_factory.mktemp("unbroken")):
        lay_out(folder)
        return tierflow.compare("chain.toml", workers=1, **ARGUMENTS)
