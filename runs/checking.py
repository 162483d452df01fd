"""`check`. It stands apart from the experiments, so that it starts without their imports."""

from collections.abc import Mapping
from typing import Any

from ..network.graph.network import Network
from ..network.plugins import PluginFiles, load_plugins
from ..protocols.schemes import SCHEMES
from .execution.limits import check_limits
from .model import Model
from .scenarios import ScenarioLike, blaming, load, warn_of_scenario


def check(
    scenario: ScenarioLike, set: Mapping[str, Any] | None = None, *, plugins: PluginFiles = None
) -> Network:
    """Raise an `InputError` for the first thing that would stop a run, or return the network."""
    load_plugins(plugins)
    with blaming(scenario, set):
        loaded = load(scenario, set)
        check_limits(loaded, trace=1)
        network = Network(loaded)
        SCHEMES.build(loaded.run.sharing, "run.sharing")
        model = Model(network, replications=1, trace=0)
        if model._population.needs_a_day_to_check:
            model.step()
    warn_of_scenario(network, scenario, set)
    return network
