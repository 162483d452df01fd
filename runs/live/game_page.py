"""The page on which a person orders for one site."""

from itertools import count
from pathlib import Path
from typing import Any

import solara

from ...network.errors import InputError
from ..failures import message_of
from .fields import Html, controls, number_in
from .game import Game
from .game_view import charts_html, desk_html, score_html
from .setup import Setup


@solara.component
def GamePage(setup: Setup, site: str) -> None:
    """Each browser tab has a game of its own."""
    games, set_games = solara.use_state(0)
    game = solara.use_memo(lambda: Game(setup, site), [games])
    _, set_day = solara.use_state((0, 0))
    solara.Title(f"{setup.title}: {site}")
    with solara.AppBar():
        solara.AppBarTitle(f"{setup.title}: {site}")
    if game.is_over:
        Html(score_html(game))
        Ending(game, lambda: set_games(games + 1))
    else:
        Html(desk_html(game))
        Orders(game, game.day, lambda: set_day((games, game.day)))
    Html(charts_html(game))


@solara.component
def Orders(game: Game, day: int, on_order: Any) -> None:
    """A field for each item that is ordered today. Enter in any of them places the orders."""
    typed, problem = solara.use_reactive({}), solara.use_reactive("")
    items = game.terms.items
    due = [item for item, decides in zip(items, game.seen()["decides"][-1], strict=True) if decides]

    def order() -> None:
        if game.day != day:  # a second click, on a day that is done
            return
        numbers: Any = {item: number_in(typed.value.get(item, "")) for item in due}
        try:
            if wrong := [item for item in due if numbers[item] is None]:
                raise InputError("", f'The order for "{wrong[0]}" is no number. Give one from 0.')
            game.order([numbers.get(item, 0.0) for item in items])
        except Exception as error:
            problem.set(message_of(error))
            return
        problem.set("")
        typed.set({})
        on_order()

    with controls():
        for item in due:
            text = typed.value.get(item, "")
            on_text = lambda text, item=item: typed.set(typed.value | {item: text or ""})  # noqa: E731
            OrderField(item, text, on_text, order, item == due[0]).key(item)
        solara.Button("Order", order, color="primary")
    if problem.value:
        solara.Error(problem.value)


@solara.component
def OrderField(item: str, text: str, on_text: Any, on_enter: Any, is_first: bool) -> Any:
    """solara's own field cannot tell Enter from leaving it."""
    looks = {"style_": "max-width: 190px", "autofocus": is_first, "autocomplete": "off"}
    field = solara.v.TextField(label=f"Order of {item}", v_model=text, on_v_model=on_text, **looks)
    solara.v.use_event(field, "keyup.enter", lambda *_: on_enter())
    return field


@solara.component
def Ending(game: Game, on_again: Any) -> None:
    """Saves the game in the working folder, or begins another."""
    names = (f"game-{number}" for number in count(1))
    name = solara.use_reactive(
        solara.use_memo(lambda: next(n for n in names if not Path(n).exists()), [])
    )
    saved, problem = solara.use_reactive(""), solara.use_reactive("")

    def save() -> None:
        saved.set("")
        try:
            folder = new_folder(name.value)
            game.save(folder)
        except Exception as error:
            problem.set(message_of(error))
            return
        problem.set("")
        saved.set(f"Saved in {folder.resolve()}. Open its report.html.")

    with controls():
        solara.InputText("Folder", name, continuous_update=True, style={"max-width": "190px"})
        solara.Button("Save the game", save, color="primary")
        solara.Button("Play again", on_again)
    if saved.value:
        solara.Success(saved.value)
    if problem.value:
        solara.Error(problem.value)


def new_folder(name: str) -> Path:
    """A page may write only a new folder, and only in the working folder."""
    name = name.strip()
    if not name or name.startswith(".") or any(sign in name for sign in "/\\:\0"):
        raise InputError("Folder", f'"{name:.40}" is no plain name. Give one such as "my-game".')
    if Path(name).exists():
        raise InputError("Folder", f'"{name}" exists. Give another name.')
    return Path(name)
