"""The pieces that both pages are made of."""

import math
from collections.abc import Callable
from typing import Any

import solara

from .rendering import STYLES


@solara.component
def Html(html: str) -> None:
    """Shows what a template gave."""
    solara.Style(STYLES.read_text(encoding="utf-8"))
    solara.HTML(unsafe_innerHTML=html, classes=["tierflow", "tex2jax_ignore", "mathjax_ignore"])


@solara.component
def NumberField(label: str, text: str, on_text: Callable[[str], None]) -> None:
    """It reports each key, so that a button pressed next acts on what the user sees."""
    solara.InputText(label, text, on_text, continuous_update=True, style={"width": "110px"})


def controls() -> Any:
    """A row of fields and buttons, which wraps on a narrow screen."""
    return solara.Div(classes=["tierflow", "controls"])


def number_in(text: str) -> float | None:
    """The finite number that was typed, or None."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
