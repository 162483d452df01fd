"""The days on which a plant or a link is out of action."""

from collections.abc import Sequence

import numpy as np

from ..fields import Quantities
from ..laws.randomness import Streams, Uniforms
from ..scenario.keys import Disruption


class Disruptions:
    def __init__(self, name: str, disruptions: Sequence[Disruption], streams: Streams) -> None:
        self._stops = [
            (stop, streams.daily(f"{name}.disruption.{number}", Uniforms(1)) if stop.rate else None)
            for number, stop in enumerate(disruptions)
        ]
        self._back_on = np.zeros((1, streams.replications))

    def working(self, day: int) -> Quantities:
        """1 in the replications where it works today, and 0 elsewhere. Ask every day."""
        for stop, chance in self._stops:
            if chance and stop.rate:
                struck = (self._back_on <= day) & (chance(day) < stop.rate)
                self._back_on = np.where(struck, day + stop.days, self._back_on)
            elif stop.day == day:
                self._back_on = np.maximum(self._back_on, day + stop.days)
        return (self._back_on <= day).astype(float)
