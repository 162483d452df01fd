"""The page on which a person orders for one site."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

import solara

from ...network.errors import InputError
from ..failures import message_of
from .fields import Form, Html, Texts, controls, numbers_in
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
def Orders(game: Game, day: int, on_order: Callable[[], None]) -> None:
    """A field for each item that is ordered today."""
    problem, items = solara.use_reactive(""), game.terms.items
    labels = [f"Order of {item}" for item in items]
    due = [label for label, n in zip(labels, game.seen()["decides"][-1], strict=True) if n]

    def order(texts: Texts) -> None:
        try:
            numbers = numbers_in(texts)
            game.order([numbers.get(label, 0.0) for label in labels])
        except Exception as error:
            problem.set(message_of(error))
        else:
            problem.set("")
            on_order()

    with solara.Div():  # or the form would be made anew with the message, and lose its text
        with controls():
            Form(dict.fromkeys(due, ""), "Order", order, day, focus=True)
        if problem.value:
            solara.Error(problem.value)


@solara.component
def Ending(game: Game, on_again: Callable[[], None]) -> None:
    """Saves the game in the working folder, or begins another."""
    name = solara.use_memo(_free_name, [])
    saved, problem = solara.use_reactive(""), solara.use_reactive("")

    def save(texts: Texts) -> None:
        saved.set("")
        try:
            game.save(folder := _new_folder(texts["Folder"]))
        except Exception as error:
            problem.set(message_of(error))
        else:
            problem.set("")
            saved.set(f"Saved in {folder.resolve()}. Open its report.html.")

    with solara.Div():
        with controls():
            Form({"Folder": name}, "Save the game", save)
            solara.Button("Play again", on_again)
        if saved.value:
            solara.Success(saved.value)
        if problem.value:
            solara.Error(problem.value)


def _free_name() -> str:
    return next(name for n in count(1) if not Path(name := f"game-{n}").exists())


def _new_folder(name: str) -> Path:
    """A page may write only a new folder, and only in the working folder."""
    name = name.strip()
    if not name or name.startswith(".") or any(sign in name for sign in "/\\:\0"):
        raise InputError("Folder", f'"{name:.40}" is no plain name. Give one such as "my-game".')
    if Path(name).exists():
        raise InputError("Folder", f'"{name}" exists. Give another name.')
    return Path(name)
