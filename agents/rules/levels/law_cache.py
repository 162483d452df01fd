"""A cache of laws that is limited by their total size, since one law may take megabytes."""

from collections.abc import Callable, Hashable

from ....network.laws.distribution import Distribution

MOST_POINTS = 2**22  # 32 MB
_POINTS_OF_KEY = 512  # so that tiny laws cannot pile up either


class LawCache:
    """Wraps a function that returns a law, and remembers its results until the cache is full."""

    def __init__(self, compute: Callable[..., Distribution]) -> None:
        self._compute = compute
        self._laws: dict[tuple[Hashable, ...], Distribution] = {}
        self._points = 0

    def __call__(self, *arguments: Hashable) -> Distribution:
        law = self._laws.get(arguments)
        if law is None:
            law = self._compute(*arguments)
            held = [each for each in (law, *arguments) if isinstance(each, Distribution)]
            points = _POINTS_OF_KEY + sum(len(each.pmf) for each in held)
            if self._points + points > MOST_POINTS:
                self._laws, self._points = {}, 0
            self._laws[arguments] = law
            self._points += points
        return law
