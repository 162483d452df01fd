"""`load` and `load_variance`: all that a plant launches in a cycle, or else in a working day."""

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable
from ....agents.population import Population
from ....agents.site import Site
from ....network.graph.network import Network


class Load(Metric):
    """Measures the mean and the variance of the work that a plant launches.

    It applies to the plants that have a cycle or a capacity, over whole measured cycles.
    """

    def __init__(self, network: Network, population: Population) -> None:
        self._plants = [
            _PlantLoad(population.sites[name], plant.cycle.length if plant.cycle else 1)
            for name, plant in network.scenario.plants.items()
            if plant.makes and (plant.cycle or plant.capacity)
        ]
        self._warmup = network.scenario.run.warmup
        self.applies = bool(self._plants)

    def record(self, day: int, is_measured: bool) -> None:
        for plant in self._plants:
            plant.record(day, self._warmup)

    def report(self, table: MetricTable) -> None:
        for plant in self._plants:
            count = plant.cycles
            table.put(plant.site.name, TOTAL, "load", plant.mean if count else np.nan)
            variance = plant.squares / (count - 1) if count > 1 else np.nan
            table.put(plant.site.name, TOTAL, "load_variance", variance)


class _PlantLoad:
    """The running mean and sum of squares of one plant's load in a cycle."""

    def __init__(self, site: Site, length: int) -> None:
        self.site, self._length, self.cycles = site, length, 0
        self._effort = np.array([[r.effort] for each in site.productions for r in each.recipes])
        self._load, self.mean, self.squares = np.zeros((3, site.books.ordered.shape[1]))

    def record(self, day: int, warmup: int) -> None:
        """Add today's launches, and count the cycle if it ends today."""
        calendar = self.site.calendar
        if not calendar.is_open(day):
            return
        launched = np.concatenate([each.launched for each in self.site.productions])
        self._load += MetricTable.total(self._effort * launched)
        day, warmup = calendar.number(day), calendar.number(warmup)
        if day % self._length:
            return
        if day - self._length >= warmup:
            self.cycles += 1
            departure = self._load - self.mean
            self.mean += departure / self.cycles
            self.squares += departure * (self._load - self.mean)
        self._load.fill(0)
