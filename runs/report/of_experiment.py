"""The report of `run`, `compare`, `sweep`, `tune` and `gains`."""

from ..results.tables import ResultTables
from ..wording import counted, listed
from . import by_tier, facts, of_gains, over_time, owners, selfish, totals, tuned
from .cases import Experiment
from .cautions import opening
from .document import Chart, Finding, Report, Section, Table
from .finding import finding_of
from .replay import network_chart
from .sweeps import Sweep


def experiment_report(results: ResultTables) -> Report:
    """Gather the finding, the charts and the tables of an experiment."""
    experiment = Experiment(results)
    best = min(experiment.cases, key=lambda case: case.estimate(experiment.objective).mean)
    tiers = [by_tier.bullwhip(experiment), by_tier.amounts(experiment)]
    service = [by_tier.risk(experiment), totals.stock_against_service(experiment)]
    lead: list[Chart | Table] = [totals.table(experiment)]
    spread = [totals.distribution(experiment)]
    if len(experiment.points) > 1:
        sweep = Sweep(experiment)
        lead = [sweep.curves(), sweep.heat_maps(), *lead]
    elif len(experiment.cases) > 1:
        lead += [totals.means(experiment), tiers.pop(0)]
    sections = [
        owners.section(experiment),
        Section("Network", [network_chart(experiment, best)]),
        Section("Stock and service", [*tiers, *service, *spread]),
        Section("Day by day", [over_time.orders_and_stock(experiment), over_time.mix(experiment)]),
        Section("Stocks", [totals.stocks(experiment)]),
    ]
    record, finding = experiment.record, finding_of(experiment)
    if record.get("selfish"):
        lead = [*selfish.lead_of(record), *lead]
        headline, *others = selfish.headlines_of(record)
        cautions = [*finding.cautions, *selfish.cautions_of(record)]
        headline = f"{opening(experiment)} {headline}".strip()
        finding = Finding(headline, [*others, *selfish.sentences_of(record)], cautions)
    elif "tuning" in record:
        lead = [tuned.gains_table(record), tuned.curves_chart(record), *lead]
        sections.insert(0, Section("Settings", [tuned.settings_table(record)]))
        sentences = [*finding.sentences, *tuned.sentences_of(record)]
        finding = Finding(
            finding.headline, sentences, [*finding.cautions, *tuned.cautions_of(record)]
        )
    if "gains" in record:
        lead = [*of_gains.lead_of(record), *lead]
        sections.insert(1, of_gains.section_of(record))
        baseline, shared = experiment.cases
        headline = of_gains.headline_of(record, baseline.less(shared, "cost"))
        sentences = [*owners.losers(experiment, shared), *of_gains.sentences_of(record)]
        finding = Finding(f"{opening(experiment)} {headline}".strip(), sentences, finding.cautions)
    title = record.get("source") or "Scenario"
    return Report(title, _subtitle(experiment), finding, lead, sections, _facts(experiment))


def _subtitle(experiment: Experiment) -> str:
    run, counts = experiment.network.scenario.run, {case.replications for case in experiment.cases}
    what = [counted(len(experiment.looks), "scheme")] * (len(experiment.looks) > 1)
    what += [counted(len(experiment.points), "setting")] * bool(experiment.varied)
    if "tuning" in experiment.record:
        by = " by each owner for itself" * bool(experiment.record.get("selfish"))
        what = [f"{what[0]}, each tuned{by}" if what else f"tuned{by}"]
    length = f"{min(counts):,} to " * (len(counts) > 1) + counted(max(counts), "replication")
    length = "one path" if experiment.is_certain else length
    if not {"run.periods", "run.warmup"} & set(experiment.varied):
        length += f" of {counted(run.periods - run.warmup, 'measured day')}"
    seed = [f"seed {run.seed}"] * (
        "run.seed" not in experiment.varied and not experiment.is_certain
    )
    return " · ".join(filter(None, [" at ".join(what), length, *seed]))


def _facts(experiment: Experiment) -> dict[str, str]:
    scenario = experiment.network.scenario
    found = {"Network": f"{facts.size_of(experiment.network)}."}
    if len(experiment.looks) > 1:
        same = "demand" if experiment.is_certain else "random numbers"
        found["Schemes"] = f"{listed(list(experiment.looks), 20)}, on the same {same}."
    if own := [name for name, link in scenario.links.items() if link.sharing is not None]:
        found["Links apart"] = (
            f"Under every scheme these keep a sharing of their own: {listed(own, 9)}."
        )
    if experiment.varied:
        found["Varied"] = f"{listed(experiment.varied, 20)}."
        if len(experiment.detailed) < len(experiment.points):
            found["Varied"] += (
                f" Figures and tables by tier and by stock show {len(experiment.detailed):,} of "
                f"the {len(experiment.points):,} settings, evenly spread; summary.csv has them all."
            )
    ranking = "cost a day" if experiment.objective == "cost" else "stock, since nothing has a cost"
    if len(experiment.cases) > 1:
        found["Ranked by"] = f"The whole network's {ranking}."
    if not experiment.cases[0].is_pooled:
        found["Ratios"] = facts.AVERAGED
    if not len(experiment.tables["trace"]):
        found["Trace"] = "No replication was traced, so nothing is shown day by day. Add --trace 1."
    if experiment.with_intervals:
        unseen = "They are widened to allow for rare events, such as shortages, that did not occur."
        found["Intervals"] = f"{facts.INTERVALS} {unseen}"
    return found | facts.origin(experiment.record)
