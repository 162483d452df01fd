"""A small experiment with a plug-in and a history file, and ways to break it off midway."""

import time
from pathlib import Path

import pandas as pd

from tierflow import Results

SCENARIO = """
format = 1
run = { periods = 20, warmup = 4, replications = 200, seed = 3 }
defaults = { risk = 0.1, holding_cost = 0.3 }
lines.assembly = { volume = 9, stations.engine = { A = 0.6, B = 0.4 }, history = "history.csv" }
markets.spares = { at = "works", item = "A", demand = { law = "poisson", mean = 4 } }
plants.works.makes = { A = { time = 1, uses = { C = 1.5 } }, B = { time = 2 } }
plants.works.stocks.C.policy = "trapped"
links.engines = { from = "works", to = "assembly", items = ["A", "B"], lead_time = 1 }
links.parts = { to = "works", items = ["C"], lead_time = { law = "uniform", low = 1, high = 3 } }
"""
# Whichever process first finds the trap, midway through its own third job, springs it.
PLUGIN = """
import os, pathlib, time
import psutil, tierflow

TRAP = pathlib.Path({trap!r})
jobs = 0

class Trapped(tierflow.Policy):
    name = "trapped"

    def order(self, stock):
        global jobs
        jobs += stock.day == 1
        if jobs >= 3 and stock.day == 10:
            try:
                action = TRAP.rename(TRAP.with_suffix(".sprung")).read_text()
            except FileNotFoundError:
                action = "pass"
            exec(action)
        return (stock.cover() + 1 - stock.position).clip(0)
"""
DIE, STALL = "psutil.Process().kill()", "time.sleep(600)"
ARGUMENTS = {"plugins": "rules.py", "trace": 2}
COMMAND = ("compare", "chain.toml", "--plugin", "rules.py", "--trace", "2")


def lay_out(folder):
    """Write the experiment's files, and return the trap's, which is not yet set."""
    (folder / "chain.toml").write_text(SCENARIO)
    rows = (f"{day},{day * 5 % 9},{9 - day * 5 % 9}\n" for day in range(1, 41))
    (folder / "history.csv").write_text("day,A,B\n" + "".join(rows))
    (folder / "rules.py").write_text(PLUGIN.format(trap=str(folder / "trap")))
    return folder / "trap"


def assert_identical(found, expected):
    """Bit for bit, in every table. `found` may be a folder."""
    found = found if isinstance(found, Results) else Results.read(found)
    assert found.tables.keys() == expected.tables.keys()
    pairs = [(table, expected.tables[name]) for name, table in found.tables.items()]
    for ours, theirs in [*pairs, (found.summary, expected.summary)]:
        assert list(ours) == list(theirs) and len(ours) == len(theirs)
        if len(theirs):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def jobs_in(folder):
    return sorted(Path(folder).glob("*.batch"))


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)
    return found
