"""The report of `run`, `compare` and `sweep`."""

from typing import TYPE_CHECKING

from . import by_tier, facts, over_time, totals
from .document import Chart, Report, Section, Table
from .finding import finding_of
from .replay import network_chart
from .study import Study
from .sweeps import Sweep
from .words import counted, listed

if TYPE_CHECKING:
    from ..results.results import Results


def experiment_report(results: "Results") -> Report:
    study = Study(results)
    best = min(study.cases, key=lambda case: case.estimate(study.objective).mean)
    tiers = [by_tier.bullwhip(study), by_tier.amounts(study)]
    service = [by_tier.risk(study), totals.stock_against_service(study)]
    lead: list[Chart | Table] = [totals.table(study)]
    spread = [totals.distribution(study)]
    if len(study.points) > 1:
        sweep = Sweep(study)
        lead = [sweep.curves(), sweep.heat_maps(), *lead]
    elif len(study.cases) > 1:
        lead += [totals.means(study), tiers.pop(0)]
    sections = [
        Section("Network", [network_chart(study, best)]),
        Section("Stock and service", [*tiers, *service, *spread]),
        Section("Day by day", [over_time.orders_and_stock(study), over_time.mix(study)]),
        Section("Stocks", [totals.stocks(study)]),
    ]
    title = study.record.get("source") or "Scenario"
    return Report(title, _subtitle(study), finding_of(study), lead, sections, _facts(study))


def _subtitle(study: Study) -> str:
    run, counts = study.network.scenario.run, {case.replications for case in study.cases}
    what = [counted(len(study.looks), "scheme")] * (len(study.looks) > 1)
    what += [counted(len(study.points), "setting")] * bool(study.varied)
    length = f"{min(counts):,} to " * (len(counts) > 1) + counted(max(counts), "replication")
    length = "one path" if study.is_certain else length
    if not {"run.periods", "run.warmup"} & set(study.varied):
        length += f" of {counted(run.periods - run.warmup, 'measured day')}"
    seed = [f"seed {run.seed}"] * ("run.seed" not in study.varied and not study.is_certain)
    return " · ".join(filter(None, [" at ".join(what), length, *seed]))


def _facts(study: Study) -> dict[str, str]:
    scenario = study.network.scenario
    found = {"Network": f"{facts.size_of(study.network)}."}
    if len(study.looks) > 1:
        same = "demand" if study.is_certain else "random numbers"
        found["Schemes"] = f"{listed(list(study.looks), 20)}, on the same {same}."
    if own := [name for name, link in scenario.links.items() if link.sharing is not None]:
        found["Links apart"] = (
            f"Under every scheme these keep a sharing of their own: {listed(own, 9)}."
        )
    if study.varied:
        found["Varied"] = f"{listed(study.varied, 20)}."
        if len(study.detailed) < len(study.points):
            found["Varied"] += (
                f" Figures and tables by tier and by stock show {len(study.detailed):,} of the "
                f"{len(study.points):,} settings, evenly spread; summary.csv has them all."
            )
    ranking = "cost a day" if study.objective == "cost" else "stock, since nothing has a cost"
    if len(study.cases) > 1:
        found["Ranked by"] = f"The whole network's {ranking}."
    if not study.cases[0].is_pooled:
        found["Ratios"] = facts.AVERAGED
    if not len(study.tables["trace"]):
        found["Trace"] = "No replication was traced, so nothing is shown day by day. Add --trace 1."
    if study.with_intervals:
        unseen = "They are widened to allow for rare events, such as shortages, that did not occur."
        found["Intervals"] = f"{facts.INTERVALS} {unseen}"
    return found | facts.origin(study.record)
