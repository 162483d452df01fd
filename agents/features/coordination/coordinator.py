"""What the leader and the planner have in common: the reports that come in."""

from collections.abc import Iterable

import mesa

from ....protocols.channel import Channel
from ....protocols.messages import Estimate
from ...population import Population
from ...site import Site
from .demand_record import DemandRecord, DemandReporter
from .profiles import Profile, Profiler
from .scheme import open_channel


class Coordinator(mesa.Agent):
    """The base of the leader and the central planner: collects the sites' reports.

    It knows the sites only by their messages. `profiles` are in order, customers first.
    """

    def __init__(
        self, population: Population, name: str, sites: Iterable[Site], is_told_all: bool
    ) -> None:
        """With `is_told_all`, no site is silent or untrue, whatever its `cooperation`."""
        super().__init__(population.model)
        self.name = name
        self.profiles: dict[str, Profile] = {}
        self.demand_records: dict[str, DemandRecord] = {}
        self.estimates: dict[str, Estimate] = {}
        self._reporters: list[Profiler | DemandReporter] = []
        self._channels: list[Channel] = []
        for site in sites:
            self._channels.append(open_channel(population, site.name, name, site.items))
            self._reporters.append(Profiler(site, self._channels[-1], is_told_all))
            for demand_point in (
                site.demand_points if is_told_all or _tells_its_demand(site) else ()
            ):
                channel = open_channel(population, site.name, name, demand_point.claim.items)
                self._reporters.append(DemandReporter(demand_point, channel))
                record = DemandRecord(channel, self.estimates, population.streams.replications)
                self.demand_records[demand_point.name] = record
        population.coordinators.append(self)

    def read(self, day: int) -> bool:
        """Take in this morning's reports, and say whether a profile or a law has changed."""
        for reporter in self._reporters:
            reporter.report(day)
        has_changed = False
        for channel in self._channels:
            for profile in channel.signals(day):
                assert isinstance(profile, Profile)
                self.profiles[channel.customer], has_changed = profile, True
        for record in self.demand_records.values():
            known = record.requirements
            record.read(day)
            has_changed |= record.requirements is not known
        return has_changed

    def rows(self) -> dict[tuple[str, int], tuple[DemandRecord, int]]:
        """Where the demand of each source and variant is kept."""
        demand_records = self.demand_records.values()
        return {
            key: (record, row) for record in demand_records for key, row in record.rows().items()
        }


def _tells_its_demand(site: Site) -> bool:
    return not site.purchases or any(each.route.cooperation.relays for each in site.purchases)
