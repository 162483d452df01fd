"""What a market tells of the end of its demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....network.fields import Quantities
from ....protocols.messages import Estimate
from ....protocols.requirements import Draws


@dataclass(frozen=True, slots=True)
class Survival(Estimate):
    """An estimate that tells in which replications a market's demand has run out.

    The demand is nil there. Elsewhere `otherwise`, or its law, holds.
    """

    source: str
    alive: Quantities
    otherwise: Estimate | None
    is_news: NDArray[np.bool_]  # by replication

    @classmethod
    def after(
        cls, last: "Survival | None", source: str, alive: Quantities, otherwise: Estimate | None
    ) -> "Survival":
        """Today's estimate, marked as news in the replications where it differs from `last`."""
        was_alive, known = (last.alive, last.otherwise) if last else (1.0, None)
        is_news = (alive != was_alive).any(axis=0) | (otherwise is not known)
        return cls(otherwise.source if otherwise else source, alive, otherwise, is_news)

    @property
    def only(self) -> NDArray[np.bool_]:
        return self.is_news

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {"source": self.source, "alive": bool(self.alive[0, column])}

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        known = self.otherwise
        mean, variance = known.moments(draws) if known else (draws.mean, draws.variance)
        return mean * self.alive, variance * self.alive
