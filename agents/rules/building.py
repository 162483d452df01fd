"""Rules whose parameters may differ by column."""

from dataclasses import replace
from typing import Any

from ...network.catalogue import Catalogue
from ...network.columns import PerColumn, in_column


def built(catalogue: Catalogue, choice: Any, where: str) -> Any:
    """A fresh rule, as `Catalogue.build` makes it. Each column's setting was checked before."""
    given = choice if isinstance(choice, dict) else {}
    varied = {key: value for key, value in given.items() if isinstance(value, PerColumn)}
    if not varied:
        return catalogue.build(choice, where)
    return replace(catalogue.build(in_column(choice, 0), where), **varied)
