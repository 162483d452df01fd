"""The page on which a network is watched: mesa's SolaraViz, with a run that can be changed."""

from typing import Any

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import force_update, update_counter

from .fields import Html, NumberField, controls, number_in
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
        solara.Div(classes=["tierflow", "changes"], style={"margin-top": "-36px"}),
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


@solara.component
def Settings(run: WatchedRun) -> None:
    """A change shows the days so far as they would have been."""
    refusals, set_refusals = solara.use_state(0)
    scheme = solara.use_reactive(run.choices.scheme)

    def shown() -> None:
        scheme.set(run.choices.scheme)
        set_refusals(refusals + bool(run.problem))
        force_update()

    def choose_scheme(name: str) -> None:
        run.choose_scheme(name)
        shown()

    def choose(setting: str, text: str) -> None:
        if (value := number_in(text)) is None and text.strip():
            run.problem = f'{SETTINGS[setting]}: "{text:.30}" is no number. Give one, or clear it.'
        else:
            run.choose(setting, value)
        shown()

    # Drawn anew after a refusal, so that the fields show what is in force.
    with controls().key(f"settings {refusals}"):
        schemes = list(run.setup.schemes)
        solara.Select("Scheme", schemes, scheme.value, choose_scheme, style={"width": "200px"})
        for setting, label in SETTINGS.items():
            text = f"{run.choices.numbers[setting]:g}" if setting in run.choices.numbers else ""
            solara.InputText(
                label, text, lambda text, key=setting: choose(key, text), style={"width": "190px"}
            )
        solara.Text("An empty field leaves the scenario's own values.", classes=["key"])


@solara.component
def Stop(run: WatchedRun) -> None:
    """Stops a plant from tomorrow."""
    plants = list(run.setup.scenario.plants)
    plant, days = solara.use_reactive(plants[-1]), solara.use_reactive("5")

    def stop() -> None:
        if (count := number_in(days.value)) and count > 0 and count % 1 == 0:
            run.stop(plant.value, int(count))
        else:
            run.problem = f'Days: "{days.value:.30}" is no whole number above 0. Give one.'
        force_update()

    with controls():
        solara.Select("Plant", plants, plant, style={"width": "200px"})
        NumberField("Days", days.value, days.set)
        solara.Button("Stop it from tomorrow", stop, color="primary")


@solara.component
def Demand(run: WatchedRun, levers: dict[str, Lever]) -> None:
    """Changes a mix, a volume or a mean from the first day that is not firm."""
    title, is_announced = solara.use_reactive(next(iter(levers))), solara.use_reactive(False)
    typed = solara.use_reactive({})
    lever = levers[title.value]
    texts = {
        name: typed.value.get((lever.title, name), f"{n:g}") for name, n in lever.numbers.items()
    }

    def change() -> None:
        texts_now = {name: typed.value.get((lever.title, name), t) for name, t in texts.items()}
        numbers: Any = {name: number_in(text) for name, text in texts_now.items()}
        if wrong := [name for name, number in numbers.items() if number is None or number < 0]:
            run.problem = f'{wrong[0]}: "{texts_now[wrong[0]]:.30}" is no number from 0. Give one.'
        else:
            run.change(lever, numbers, is_announced.value)
        force_update()

    def edit(name: str, text: str) -> None:
        typed.set(typed.value | {(lever.title, name): text})

    with controls():
        solara.Select("What", list(levers), title, style={"width": "240px"})
        for name, text in texts.items():
            NumberField(name, text, lambda text, name=name: edit(name, text))
        solara.Checkbox(label="Announce it", value=is_announced)
        solara.Button("Change it", change, color="primary")
