"""What plants, lines and markets have in common as mesa agents."""

from functools import cached_property

import mesa

from ..network.laws.draws import KeyedDraws
from ..network.laws.randomness import Streams


class NamedAgent(mesa.Agent):
    """The base of plants, lines and markets: an agent with a name in the scenario.

    If it has a `step`, that is called each evening.
    """

    def __init__(self, model: mesa.Model, name: str, streams: Streams) -> None:
        super().__init__(model)
        self.name, self._streams = name, streams

    def setup(self) -> None:
        """Called once, when the whole model is built. Set up a subclass's own state here."""

    @cached_property
    def draws(self) -> KeyedDraws:
        """Random numbers of this agent's own, as 1 x replications."""
        return KeyedDraws(self._streams, "agent", [self.name], lambda: self.model.day)
