"""Digests of all that decides an experiment's results, by which `--resume` knows its own."""

import hashlib
import json
import pickle
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from ...network.catalogue import Named
from ..results.contents import is_clutter
from ..results.provenance import own_rules
from .settings import Setting

TRAINED = "trained function"
"""The part of an identity that never matches."""


def identity_of(record: Mapping[str, Any], settings: Sequence[Setting]) -> dict[str, str]:
    """A digest of each thing that decides an experiment's results, by its name.

    Workers and memory are no part of it, since they change no result.
    """
    parts = {
        "command": record["command"],
        "seed": record["seed"],
        "replications": sorted({setting.scenario.run.replications for setting in settings}),
        "schemes": record["schemes"],
        "varied values": [
            _without(setting.labels, "scheme") for setting in settings[:: len(record["schemes"])]
        ],
        "scenario": [_scenario_digest(s) for s in settings[:: len(record["schemes"])]],
        "trace": record["trace"],
        "precision": record.get("precision"),
        "plug-ins": [[plugin["sha256"], plugin["used"]] for plugin in record["plugins"]],
        "versions": [record["versions"], code_digest()],
    }
    if record["plugins"]:
        rules = own_rules([setting.scenario.as_data() for setting in settings])
        parts |= {TRAINED: uuid4().hex} if any(rule._is_trained for rule in rules) else {}
    return {name: digest_of(part) for name, part in parts.items()}


@cache
def code_digest() -> str:
    """A digest of tierflow's source, which tells apart two states with one version number."""
    digest = hashlib.sha256()
    for layer in ("network", "protocols", "agents", "runs"):
        folder = Path(import_module(f"tierflow.{layer}").__path__[0])
        for path in sorted(folder.rglob("*.py"), key=lambda path: path.parts):
            if not any(map(is_clutter, path.relative_to(folder).parts)):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _scenario_digest(setting: Setting) -> str:
    data = setting.scenario.as_data()
    run = setting.scenario.run
    return digest_of({**data, "run": [run.periods, run.warmup]})


def _without(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in table.items() if name != key}


def digest_of(data: Any) -> str:
    """A short digest of plain data, which may hold rules."""
    text = json.dumps(data, default=_state, skipkeys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _state(value: Any) -> Any:
    """All that an object holds, which may be more than its scenario keys."""
    if isinstance(value, Named):
        return [value.name, {name: _opaque(held) for name, held in vars(value).items()}]
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else _opaque(value)


def _opaque(value: Any) -> str:
    if isinstance(value, set | frozenset):
        return repr(sorted(map(repr, value)))
    try:
        return hashlib.sha256(pickle.dumps(value)).hexdigest()
    except Exception:
        return repr(value)  # at worst it holds an address, and a true resumption is refused
