"""Whether the machines of a Dask cluster can take part in a run with this one.

Versions settle what is sure to fail or to change numbers. Smaller differences mostly do no harm,
so a trial settles those: the worker runs a tiny job, and its tables must equal this machine's.
"""

import importlib
import pickle
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import pandas as pd

from ...agents.measuring.table import frame_of
from ...network.errors import InputError
from ...network.files.loading import scenario_from
from .identity import code_digest
from .simulator import Case, Job, Simulator

Versions = Mapping[str, str | None]

_EXCHANGE, _NUMBERS = "they cannot exchange work", "their numbers could differ"
_REMEDY = "Install this machine's versions there, and start it again."
_WHOLE = None

# How many leading parts of each version must agree, and why.
_OF_SCHEDULER: dict[str, tuple[int | None, str]] = {
    "python": (2, _EXCHANGE),
    "distributed": (1, _EXCHANGE),  # the year: releases further apart hang, where no trial can tell
}
_OF_WORKER = _OF_SCHEDULER | {
    "pandas": (1, _EXCHANGE),
    "tierflow": (_WHOLE, _NUMBERS),
    "numpy": (_WHOLE, _NUMBERS),
    "scipy": (_WHOLE, _NUMBERS),
}
_PACKAGES = [*list(_OF_WORKER)[1:], "cloudpickle", "mesa", "pyarrow", "pydantic"]
_TRIAL = {
    "format": 1,
    "run": {"periods": 3, "warmup": 0},
    "plants": {"shop": {}},
    "markets": {"town": {"at": "shop", "item": "A", "demand": {"law": "poisson", "mean": 4}}},
    "links": {"supply": {"to": "shop", "items": ["A"], "lead_time": 1}},
}


def judge(client: Any, workers: Collection[str]) -> dict[str, str | None]:
    """Check some workers: for each, why it cannot take part, or None if it can.

    A reason is the rest of a sentence. A worker that does not answer is left out.

    Dask tells the versions without running code of ours, which would kill a worker that has another
    Python.
    """
    told = client.get_versions(packages=_PACKAGES)
    ours = told["client"]["packages"]
    if problem := mismatch(told["scheduler"]["packages"], ours, is_worker=False):
        raise InputError("scheduler", f"the scheduler at {client.scheduler.address} {problem}")
    theirs = {name: each["packages"] for name, each in told["workers"].items() if name in workers}
    problems = {name: mismatch(each, ours, is_worker=True) for name, each in theirs.items()}
    alike = [name for name, problem in problems.items() if not problem]
    findings = {name: problem for name, problem in problems.items() if problem}
    return findings | {
        name: _trial_problem(answer, theirs[name], ours)
        for name, answer in (_answers(client, alike) if alike else {}).items()
    }


def mismatch(theirs: Versions, ours: Versions, *, is_worker: bool) -> str | None:
    """Why a worker's or a scheduler's versions rule it out, or None if they do not."""
    rules = _OF_WORKER if is_worker else _OF_SCHEDULER
    unlike = [
        name
        for name, (parts, _) in rules.items()
        if _leading(theirs.get(name), parts) != _leading(ours.get(name), parts)
    ]
    if "python" in unlike:
        there, here = (".".join(_leading(side.get("python"), 2)) for side in (theirs, ours))
        return (
            f"has Python {there} and this machine has {here}, so {_EXCHANGE}. "
            f"Start it with Python {here}."
        )
    if unlike:
        return f"{_contrast(unlike, theirs, ours)}, so {rules[unlike[0]][1]}. {_REMEDY}"
    return None


def trial(packed: bytes) -> bytes:
    """Run the trial job in a worker, and return its tables.

    Both travel as bytes, since Dask hangs on what it cannot unpack.
    """
    (tables,) = Simulator().simulate(pickle.loads(packed))
    return pickle.dumps({name: frame_of(columns) for name, columns in tables.items()})


@cache
def _trial_job() -> bytes:
    return pickle.dumps(Job([Case(scenario_from(_TRIAL), 0, {"scheme": "orders"})], range(2), 1))


def _answers(client: Any, workers: list[str]) -> dict[str, bytes | str | None]:
    """Each worker's tables, or else its error, or None if it has other code."""
    home, digest, packed = __name__, code_digest(), _trial_job()

    def tierflow_trial() -> bytes | str | None:  # nested, so that it travels by value
        try:
            there = importlib.import_module(home)
            return there.trial(packed) if there.code_digest() == digest else None
        except Exception as error:
            is_other_code = isinstance(error, ModuleNotFoundError) and error.name == home
            return None if is_other_code else f"{type(error).__name__}: {error}"

    return dict(client.run(tierflow_trial, workers=workers, on_error="ignore"))


def _trial_problem(answer: bytes | str | None, theirs: Versions, ours: Versions) -> str | None:
    if answer is None:
        return (
            f"has other code than this machine under the name tierflow {ours['tierflow']}, "
            f"so {_NUMBERS}. Install the same there, and start it again."
        )
    if not (failure := answer if isinstance(answer, str) else _fault_in(answer)):
        return None
    unlike = [name for name in _PACKAGES if theirs.get(name) != ours.get(name)]
    contrast = f" It {_contrast(unlike, theirs, ours)}." if unlike else ""
    return f"failed a trial job ({failure.splitlines()[0]}).{contrast} {_REMEDY}"


def _fault_in(answer: bytes) -> str | None:
    try:
        tables = pickle.loads(answer)
        for name, expected in _expected().items():
            pd.testing.assert_frame_equal(tables[name], expected)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


@cache
def _expected() -> dict[str, pd.DataFrame]:
    return dict(pickle.loads(trial(_trial_job())))


def _contrast(names: list[str], theirs: Versions, ours: Versions) -> str:
    there, here = (
        ", ".join(f"{name} {side[name]}" if side.get(name) else f"no {name}" for name in names)
        for side in (theirs, ours)
    )
    return f"has {there} and this machine has {here}"


def _leading(version: str | None, parts: int | None) -> list[str]:
    return (version or "").split(".")[:parts]
