"""The Gymnasium environments, in which one agent decides for all the seats."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ...agents.features.control.seat import checked_actions
from ...network.errors import InputError
from ...network.fields import Quantities
from .controlled import ControlledNetwork, Environment
from .spaces import spaces_of


class _Joint(Environment):
    """The seats' observations and actions stand side by side, and each cost counts once."""

    _is_joint = True

    def __init__(self, network: ControlledNetwork) -> None:
        self._network, self._payers = network, network.payers(network.seats)
        self._spaces = spaces_of(network, list(network.seats))

    def _rewards(self, actions: Any, batch: int | None) -> Quantities:
        network = self._network
        day, seats = network.running_episode().day, list(network.seats.values())
        costs = network.step(checked_actions(actions, seats, day, batch))
        return network.rewards(costs, self._payers)


class SingleNetworkEnv(_Joint, gymnasium.Env[Any, Any]):
    """One replication at a time."""

    def __init__(self, network: ControlledNetwork) -> None:
        super().__init__(network)
        self.metadata = {"render_modes": []}
        self.observation_space, self.action_space = self._spaces

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        episode = self._network.reset(seed)
        super().reset(seed=None if seed is None else int(seed))
        return episode.seen[:, 0], {"day": episode.day}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        reward, episode = float(self._rewards(action, None)[0]), self._network.episode
        return episode.seen[:, 0], reward, False, episode.is_over, {"day": episode.day}


class VectorNetworkEnv(_Joint, VectorEnv[Any, Any, Any]):
    """A replication for each environment. All end together, and the next step starts them anew."""

    def __init__(self, network: ControlledNetwork) -> None:
        super().__init__(network)
        self.metadata = {"render_modes": [], "autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs = network.count
        self.single_observation_space, self.single_action_space = self._spaces
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        if options and not np.all(options.get("reset_mask", True)):
            raise InputError("reset_mask", "the environments share one day. Reset them all.")
        episode = self._network.reset(seed)
        super().reset(seed=None if seed is None else int(seed))
        return episode.seen.T, self._infos()

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        if self._network.episode.is_over:
            self._network.reset()
            rewards = np.zeros(self.num_envs)
        else:
            rewards = self._rewards(actions, self.num_envs)
        episode = self._network.episode
        ends = np.zeros(self.num_envs, bool), np.full(self.num_envs, episode.is_over)
        return episode.seen.T, rewards, *ends, self._infos()

    def _infos(self) -> dict[str, Any]:
        days = np.full(self.num_envs, self._network.episode.day)
        return {"day": days, "_day": np.ones(self.num_envs, bool)}
