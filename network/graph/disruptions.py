"""The days on which a plant or a link is out of action."""

from collections.abc import Sequence

import numpy as np

from ..fields import Quantities
from ..laws.randomness import Streams, Uniforms
from ..scenario.keys import Disruption


class Disruptions:
    """Follows the dated and the random disruptions of one plant or link through a run."""

    def __init__(self, name: str, disruptions: Sequence[Disruption], streams: Streams) -> None:
        self._disruptions = [
            (each, streams.daily(f"{name}.disruption.{number}", Uniforms(1)) if each.rate else None)
            for number, each in enumerate(disruptions)
        ]
        self._back_on = np.zeros((1, streams.replications))

    def working(self, day: int) -> Quantities:
        """1 in the replications where it works today, and 0 elsewhere. Ask every day."""
        for disruption, chance in self._disruptions:
            if chance and disruption.rate:
                begins = (self._back_on <= day) & (chance(day) < disruption.rate)
                self._back_on = np.where(begins, day + disruption.days, self._back_on)
            elif disruption.day == day:
                self._back_on = np.maximum(self._back_on, day + disruption.days)
        return (self._back_on <= day).astype(float)
