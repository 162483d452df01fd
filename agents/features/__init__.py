"""Optional features, one to a folder. The core names none of them.

A folder's `feature.py` has `attach(population)`, which finds what the scenario asks of it and hooks
itself in there. Importing that file also enters the feature's rules in their catalogues.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def load_features() -> list[ModuleType]:
    """The `feature.py` of every folder, in the order of their names."""
    folders = pkgutil.iter_modules(__path__)
    return [import_module(f"{__name__}.{folder.name}.feature") for folder in folders]
