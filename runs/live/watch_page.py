"""The page on which a network is watched: mesa's SolaraViz, with a run that can be changed."""

from collections.abc import Iterator
from contextlib import contextmanager

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import force_update, update_counter

from ...network.errors import InputError
from .fields import Form, Html, Texts, controls, numbers_in
from .levers import Lever, levers_of
from .network_view import network_html
from .setup import SETTINGS, Setup
from .watched import Choices, WatchedRun

_ALL = "(all sites)"


@solara.component
def WatchPage(setup: Setup) -> None:
    """Each browser tab has a run of its own."""
    choices = solara.use_memo(lambda: Choices(setup), [])
    run = solara.use_reactive(solara.use_memo(lambda: WatchedRun(setup, choices), []))
    seed = {"type": "InputText", "label": "Seed, from the next reset"}
    parameters = {"setup": setup, "choices": choices}
    solara.Title(setup.title)
    SolaraViz(
        run,
        components=[],
        model_params=parameters | {"seed": seed | {"value": str(setup.scenario.run.seed)}},
        name=setup.title,
        play_interval=100,
    )
    Changes(run.value).key(f"changes {id(run.value)}")
    Shown(run.value)


@solara.component
def Shown(run: WatchedRun) -> None:
    """The latest day. mesa counts the updates."""
    update_counter.get()
    site = solara.use_reactive(_ALL)
    if run.problem:
        solara.Error(run.problem)
    Html(network_html(run, None if site.value == _ALL else site.value))
    with solara.Sidebar(), solara.Card("Charts"):
        solara.Select("Show", [_ALL, *run.setup.scenario.sites], site)


@solara.component
def Changes(run: WatchedRun) -> None:
    """The controls, a tab for each kind."""
    scenario = run.setup.scenario
    levers = solara.use_memo(lambda: levers_of(scenario), [])
    with (
        solara.Div(classes=["tierflow", "changes"]),
        solara.lab.Tabs(),
    ):
        with solara.lab.Tab("Settings"):
            Settings(run)
        if scenario.plants:
            with solara.lab.Tab("Stop a plant"):
                Stop(run)
        if levers:
            with solara.lab.Tab("Change demand"):
                Demand(run, levers)


@contextmanager
def _changing(run: WatchedRun) -> Iterator[None]:
    """Show the run again after the block, with the reason if it was refused."""
    try:
        yield
        run.problem = ""
    except InputError as error:
        run.problem = str(error)
    force_update()


@solara.component
def Settings(run: WatchedRun) -> None:
    """A change shows the days so far as they would have been."""
    tries, set_tries = solara.use_state(0)

    def choose_scheme(name: str) -> None:
        with _changing(run):
            run.choose(name, run.choices.numbers)
        set_tries(tries + 1)

    def choose_numbers(texts: Texts) -> None:
        with _changing(run):
            given = numbers_in({label: text for label, text in texts.items() if text.strip()})
            numbers = {key: given[label] for key, label in SETTINGS.items() if label in given}
            run.choose(run.choices.scheme, numbers)
        set_tries(tries + 1)

    numbers, schemes = run.choices.numbers, list(run.setup.schemes)
    texts = {
        label: f"{numbers[key]:g}" if key in numbers else "" for key, label in SETTINGS.items()
    }
    with controls():  # filled anew after each try, so that it shows what is in force
        solara.Select("Scheme", schemes, run.choices.scheme, choose_scheme).key(f"scheme {tries}")
        Form(texts, "Apply", choose_numbers, tries)
        solara.Text("An empty field leaves the scenario's own values.", classes=["key"])


@solara.component
def Stop(run: WatchedRun) -> None:
    """Stops a plant from tomorrow."""
    plants = list(run.setup.scenario.plants)
    plant = solara.use_reactive(plants[-1])

    def stop(texts: Texts) -> None:
        with _changing(run):
            run.stop(plant.value, numbers_in(texts)["Days"])

    with controls():
        solara.Select("Plant", plants, plant)
        Form({"Days": "5"}, "Stop it from tomorrow", stop)


@solara.component
def Demand(run: WatchedRun, levers: dict[str, Lever]) -> None:
    """Changes a mix, a volume or a mean from the first day that is not firm."""
    title, is_announced = solara.use_reactive(next(iter(levers))), solara.use_reactive(False)
    lever = levers[title.value]

    def change(texts: Texts) -> None:
        with _changing(run):
            run.change(lever, numbers_in(texts), is_announced.value)

    with controls():
        solara.Select("What", list(levers), title)
        solara.Checkbox(label="Announce it", value=is_announced)
        texts = {label: f"{number:g}" for label, number in lever.numbers.items()}
        Form(texts, "Change it", change, list(levers).index(lever.title))
