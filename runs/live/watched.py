"""A run that its user can change while it goes on."""

import threading
from collections.abc import Mapping
from typing import Any

import mesa

from ...network.errors import InputError
from ...network.graph.network import Network
from ..failures import message_of
from ..scenarios import load
from ..wording import counted, day_named
from .history import History
from .levers import Lever, Numbers
from .setup import SETTINGS, Setup, keys_for


class Choices:
    """The scheme and the main settings that a page's user has chosen."""

    def __init__(self, setup: Setup) -> None:
        self.scheme = next(iter(setup.schemes))
        self.numbers: dict[str, float] = {}


class WatchedRun(mesa.Model):
    """The model that mesa's controls step and reset.

    A change is written into the scenario, which is then run again to the same day on the same
    random numbers. So the page always shows what `run` would give for that scenario.
    """

    def __init__(self, setup: Setup, choices: Choices, seed: Any = None) -> None:
        """`choices` outlive a reset. Stops and changes of demand do not."""
        super().__init__()
        self.setup, self.choices, self.lock = setup, choices, threading.RLock()
        self.events: list[tuple[int, str]] = []
        """What the user has made happen, each with its first day."""
        self.problem = ""
        self._added: dict[str, list[dict[str, Any]]] = {"disruptions": [], "changes": []}
        self._seed_key: dict[str, Any] = {}
        self.history = self._rerun(choices.scheme, choices.numbers, self._added, 0)
        if seed is not None and str(seed).strip() != str(setup.scenario.run.seed):
            self._seed_key = {"run.seed": int(seed) if str(seed).strip().isdecimal() else seed}
            if not self._apply():
                self._seed_key = {}

    @property
    def day(self) -> int:
        """The latest day that has been simulated."""
        return self.history.model.day

    def step(self) -> None:
        """Simulate one more day. A rule that fails ends the run, and the page says why."""
        with self.lock:
            try:
                if self.history.model.running:
                    self.history.step()
                self.running = self.history.model.running
            except Exception as error:
                self.problem, self.running = message_of(error), False

    def choose_scheme(self, name: str) -> None:
        """Show the days so far as they would have been under another scheme."""
        if self._apply(scheme=name):
            self.choices.scheme = name

    def choose(self, setting: str, value: float | None) -> None:
        """The same with one of the main settings changed, or with None as the scenario has it."""
        numbers = {
            key: n for key, n in (self.choices.numbers | {setting: value}).items() if n is not None
        }
        if self._apply(numbers=numbers):
            self.choices.numbers = numbers
        elif value is not None:
            self.problem = f"{SETTINGS[setting]}: {value:g} cannot be used. {self.problem}"

    def stop(self, plant: str, days: int) -> None:
        """Put a plant out of action from tomorrow, with no warning to anyone."""
        with self.lock:
            stop = {"plant": plant, "day": self.day + 1, "days": days}
            self._add("disruptions", stop, f"{plant} stops for {counted(days, 'day')}")

    def change(self, lever: Lever, numbers: Numbers, is_announced: bool) -> None:
        """Change end demand from the first day that is not yet firm."""
        with self.lock:
            model, keys = self.history.model, lever.keys(numbers)
            if "line" in keys:
                books = model.sites[keys["line"]].order_books
            else:
                books = [model.markets[keys["market"]].book]
            keys["day"] = max(self.day, *(book.frozen_through for book in books)) + 1
            keys |= {"announced": self.day + 1} if is_announced else {}
            told = "announced" if is_announced else "unannounced"
            self._add("changes", keys, f"{lever.title} changes, {told}")

    def _add(self, table: str, entry: dict[str, Any], text: str) -> None:
        run = self.setup.scenario.run
        if entry["day"] > run.periods:
            self.problem = f"That would begin on day {entry['day']}, after the run. Reset it first."
        elif self._apply(added=(added := self._added | {table: [*self._added[table], entry]})):
            self._added = added
            self.events.append((entry["day"], f"From {day_named(entry['day'], run.start)}: {text}"))

    def _apply(self, **new: Any) -> bool:
        """Run again with something new. If that is refused, all stays as it was."""
        old: Any = {
            "scheme": self.choices.scheme,
            "numbers": self.choices.numbers,
            "added": self._added,
        }
        with self.lock:
            try:
                self.history, self.problem = self._rerun(**(old | new), days=self.day), ""
            except InputError as error:
                self.problem = str(error)
            return not self.problem

    def _rerun(self, scheme: str, numbers: Numbers, added: Mapping[str, Any], days: int) -> History:
        scenario = self.setup.scenario
        data, changed = scenario.as_data(), {"run.sharing": self.setup.schemes[scheme]}
        data |= {table: [*data.get(table, ()), *entries] for table, entries in added.items()}
        for setting, value in numbers.items():
            changed |= keys_for(scenario, setting, value)
        history = History(Network(load(data, changed | self._seed_key)), self.setup.agents)
        for _ in range(days):
            history.step()
        return history
