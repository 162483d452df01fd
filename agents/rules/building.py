"""Rules whose parameters may differ by column."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...network.catalogue import Catalogue
from ...network.columns import PerColumn, in_columns


def built(catalogue: Catalogue, choice: Any, where: str) -> Any:
    """A fresh rule, as `Catalogue.build` makes it. Each column's setting was checked before."""
    given = choice if isinstance(choice, dict) else {}
    varied = {key: value for key, value in given.items() if isinstance(value, PerColumn)}
    if not varied:
        return catalogue.build(choice, where)
    return replace(catalogue.build(in_columns(choice, np.arange(1)), where), **varied)
