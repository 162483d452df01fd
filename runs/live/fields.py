"""The pieces that both pages are made of."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import solara
from solara.components.applayout import sidebar_portal

from ...network.errors import InputError
from .rendering import STYLES

Texts = dict[str, str]
"""What was typed, by label."""


@solara.component
def Html(html: str) -> None:
    """Shows what a template gave."""
    solara.Style(STYLES)
    solara.HTML(unsafe_innerHTML=html, classes=["tierflow", "tex2jax_ignore", "mathjax_ignore"])


@solara.component
def InCell(page: Callable[[], Any]) -> None:
    """A page as a notebook's output.

    solara's own frame for that would fold the controls away, and report to solara's makers.
    """
    sidebar = sidebar_portal.use_portal()
    with solara.Div(classes=["tierflow-cell"]):
        solara.Div(children=sidebar)
        solara.Div(children=[page()])


@solara.component
def Form(
    fields: Mapping[str, str],
    button: str,
    on_submit: Callable[[Texts], None],
    turn: int = 0,
    focus: bool = False,
) -> None:
    """Text fields that are sent together, since one that reports each key can lag behind Enter.

    A new `turn` fills them anew, and what was sent in an earlier one is dropped.
    """

    def submit(sent: Mapping[str, Any]) -> None:
        if sent["turn"] == turn:
            on_submit(
                {label: text or "" for label, text in zip(fields, sent["texts"], strict=False)}
            )

    _Form(fields=list(fields.items()), button=button, turn=turn, focus=focus, event_submit=submit)


@solara.component_vue("assets/form.vue")
def _Form(fields: Any, button: str, turn: int, focus: bool, event_submit: Any) -> None:
    """The template has it all."""


def controls() -> Any:
    """A row of fields and buttons, which wraps on a narrow screen."""
    return solara.Div(classes=["tierflow", "controls"])


def numbers_in(texts: Texts) -> dict[str, float]:
    """The numbers that were typed. None may be missing or below 0."""
    numbers = {}
    for label, text in texts.items():
        try:
            numbers[label] = float(text)
        except ValueError:
            numbers[label] = math.nan
        if not 0 <= numbers[label] < math.inf:
            given = f'"{text:.30}"' if text.strip() else "empty"
            raise InputError(label, f"is {given}. Give a number from 0.")
    return numbers
