"""`view`. The libraries of its extra are imported only when it is called."""

import sys
import warnings
from collections.abc import Mapping
from functools import partial
from importlib.metadata import version
from typing import Any

from ...agents.population import AgentClasses
from ...network.errors import needing
from ...network.graph.network import Network
from ...network.plugins import PluginFiles, load_plugins
from ..execution.limits import check_limits
from ..execution.request import check_count
from ..model import Model
from ..scenarios import ScenarioLike, blaming, label_of, load, run_settings, warn_of_scenario
from .game import Game
from .setup import Setup


def view(
    scenario: ScenarioLike,
    play: str | None = None,
    sharing: Any = None,
    *,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    plugins: PluginFiles = None,
    agents: AgentClasses | None = None,
    port: int | None = None,
    browser: bool = True,
) -> Any:
    """Watch a network run and change it meanwhile, or with `play` order for that site yourself.

    In a notebook it returns the page, which shows as a cell's output. Elsewhere it serves the page
    to this machine on `port` until Ctrl-C, and opens it in the `browser`. The other arguments are
    `run`'s.
    """
    if port is not None:
        check_count("port", port, 0)
    changed = run_settings(set, sharing=sharing, seed=seed, replications=1)
    load_plugins(plugins)
    with blaming(scenario, changed):
        network = Network(load(scenario, changed))
        check_limits(network.scenario, 1)
        Model(network, trace=0, agents=agents).step()  # so that a fault shows here, not in a page
    warn_of_scenario(network, scenario, changed)
    setup = Setup(network.scenario, label_of(scenario), plugins, agents)
    if play is not None:
        Game(setup, play)
    with needing("view", "view"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s).*rules of hooks")  # solara's, of mesa's own code
        import solara

        from .fields import InCell
        from .game_page import GamePage
        from .server import serve
        from .watch_page import WatchPage

        version("solara-assets")  # it has no module to import
    page = partial(WatchPage, setup) if play is None else partial(GamePage, setup, play)
    if _is_in_notebook():
        return solara.render(InCell(page))[0]
    serve(page, port, browser)
    return None


def _is_in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
