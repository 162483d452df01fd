"""The PettingZoo environment: an agent for each seat, and a step for each day."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv

from ...agents.features.control.seat import checked_actions
from ...network.errors import InputError, suggest
from .controlled import ControlledNetwork, Environment
from .spaces import spaces_of

BySite = dict[str, Any]


class ParallelNetworkEnv(Environment, ParallelEnv):
    """Each controlled site is an agent of that name, and all of them act once a day."""

    def __init__(self, network: ControlledNetwork) -> None:
        self.metadata = {"name": "tierflow", "render_modes": [], "is_parallelizable": True}
        self._network, self.render_mode = network, None
        self.possible_agents, self.agents = list(network.seats), list[str]()
        spaces = {site: spaces_of(network, [site]) for site in network.seats}
        self.observation_spaces = {site: pair[0] for site, pair in spaces.items()}
        self.action_spaces = {site: pair[1] for site, pair in spaces.items()}
        self.state_space = spaces_of(network, self.possible_agents)[0]
        self._payers = {site: network.payers([site]) for site in network.seats}

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[BySite, BySite]:
        self._network.reset(seed)
        self.agents = list(self.possible_agents)
        return self._observations(), self._infos()

    def step(self, actions: Mapping[str, Any]) -> tuple[BySite, BySite, BySite, BySite, BySite]:
        episode, seats = self._network.running_episode(), self._network.seats
        self._check_agents(actions, episode.day)
        checked = [checked_actions(actions[site], [seats[site]], episode.day) for site in seats]
        costs = self._network.step(np.concatenate(checked))
        if episode.is_over:
            self.agents = []
        rewards = {s: self._network.rewards(costs, rows).item() for s, rows in self._payers.items()}
        ends = dict.fromkeys(seats, False), dict.fromkeys(seats, episode.is_over)
        return self._observations(), rewards, *ends, self._infos()

    def state(self) -> Any:
        """All the observations one after the other, for a critic that may see them in training."""
        return self._network.episode.seen[:, 0].copy()

    def render(self) -> None:
        """There is nothing to draw here. `tierflow view` shows a network live."""

    def _observations(self) -> BySite:
        seen, row = self._network.episode.seen[:, 0], 0
        seats = self._network.seats.items()
        return {site: seen[row : (row := row + terms.size)].copy() for site, terms in seats}

    def _infos(self) -> BySite:
        return {site: {"day": self._network.episode.day} for site in self.possible_agents}

    def _check_agents(self, actions: Any, day: int) -> None:
        sites = self.possible_agents
        if not isinstance(actions, Mapping):
            problem = f'the actions are not a dict. Write them like {{"{sites[0]}": [5]}}.'
            raise InputError(f"day {day}", problem)
        for site in actions:
            if site not in self._payers:
                hint = suggest(str(site), sites)
                raise InputError(f'"{site}", day {day}', f"is not a controlled site. {hint}")
        for site in sites:
            if site not in actions:
                raise InputError(f'"{site}", day {day}', "has no action. Give each agent one.")
