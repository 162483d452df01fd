"""Keyword arguments that are declared once, and shown by every function that takes them."""

import inspect
from collections.abc import Callable, Collection
from typing import Any


def with_keywords_of(
    source: Callable[..., Any], without: Collection[str] = ()
) -> Callable[[Any], Any]:
    """A decorator that lists the parameters of `source` in place of a function's `**options`.

    It changes what `help`, `inspect` and typer see, and not what a call does.
    """
    added = [p for p in inspect.signature(source).parameters.values() if p.name not in without]

    def decorate(function: Any) -> Any:
        signature = inspect.signature(function)
        *own, options = signature.parameters.values()
        function.__signature__ = signature.replace(parameters=[*own, *added])
        del function.__annotations__[options.name]
        function.__annotations__ |= {each.name: each.annotation for each in added}
        return function

    return decorate
