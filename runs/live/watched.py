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
        self.numbers: Numbers = {}


class WatchedRun(mesa.Model):
    """The model that mesa's controls step and reset.

    A change is written into the scenario, which is then run again to the same day on the same
    random numbers. So the page always shows what `run` would give for that scenario. A change that
    raises an `InputError` leaves all as it was.
    """

    def __init__(self, setup: Setup, choices: Choices, seed: Any = None) -> None:
        """`choices` outlive a reset. Stops and changes of demand do not."""
        super().__init__()
        self.setup, self.choices, self.lock = setup, choices, threading.RLock()
        self.events: list[tuple[int, str]] = []
        """What the user has made happen, each with its first day."""
        self.problem = ""
        """Why the latest step or change failed, for the page to show."""
        self._added: dict[str, list[dict[str, Any]]] = {"disruptions": [], "changes": []}
        self._seed: Any = setup.scenario.run.seed
        if seed is not None:
            self._seed = int(seed) if str(seed).strip().isdecimal() else seed
        try:
            self.history = self._rerun(choices.scheme, choices.numbers, self._added, 0)
        except InputError as error:
            self._seed, self.problem = setup.scenario.run.seed, str(error)
            self.history = self._rerun(choices.scheme, choices.numbers, self._added, 0)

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

    def choose(self, scheme: str, numbers: Numbers) -> None:
        """Show the days so far as they would have been under this scheme and these `SETTINGS`."""
        if not 0 < numbers.get("risk", 1) < 100:
            raise InputError(SETTINGS["risk"], "must lie between 0 and 100.")
        with self.lock:
            self.history = self._rerun(scheme, numbers, self._added, self.day)
            self.choices.scheme, self.choices.numbers = scheme, numbers

    def stop(self, plant: str, days: float) -> None:
        """Put a plant out of action from tomorrow, with no warning to anyone."""
        if days < 1 or days % 1:
            raise InputError("Days", f"is {days:g}. Give a whole number from 1.")
        with self.lock:
            stop = {"plant": plant, "day": self.day + 1, "days": int(days)}
            self._add("disruptions", stop, f"{plant} stops for {counted(int(days), 'day')}")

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
        run, day = self.setup.scenario.run, entry["day"]
        if day > run.periods:
            raise InputError("", f"That would begin on day {day}, after the run. Reset it first.")
        added = self._added | {table: [*self._added[table], entry]}
        self.history = self._rerun(self.choices.scheme, self.choices.numbers, added, self.day)
        self._added = added
        self.events.append((day, f"From {day_named(day, run.start)}: {text}"))

    def _rerun(self, scheme: str, numbers: Numbers, added: Mapping[str, Any], days: int) -> History:
        scenario = self.setup.scenario
        data, changed = scenario.as_data(), {"run.sharing": self.setup.schemes[scheme]}
        data |= {table: [*data.get(table, ()), *entries] for table, entries in added.items()}
        for setting, value in numbers.items():
            changed |= keys_for(scenario, setting, value)
        history = History(
            Network(load(data, changed | {"run.seed": self._seed})), self.setup.agents
        )
        for _ in range(days):
            history.step()
        return history
