"""What the terminal shows of `tactical`."""

from ...tools.tactical import TacticalResults
from ...wording import counted
from .tables import plain_console, plain_table

_HEADINGS = "Policy", "Cost", "Its sd", "Less charges", "Service", "Changes", "Owed"


def show_tactical(results: TacticalResults) -> None:
    """Print the cost and service of each policy."""
    console, count = plain_console(), results.settings["run"]["replications"]
    for reading, rows in results.summary.groupby("demand", sort=False):
        table = plain_table(*_HEADINGS, has_margin=True)
        table.title_justify = "left"
        table.title = f"Demand around the {reading} forecast, {counted(count, 'replication')}"
        for name, metrics in rows.set_index("metric").groupby("policy", sort=False):
            mean, cost = metrics["mean"], metrics.loc["cost"]
            table.add_row(
                name,
                f"{cost['mean']:,.0f}" + f" ± {cost['ci_high'] - cost['mean']:,.0f}" * (count > 1),
                f"{cost['sd']:,.0f}" * (count > 1),
                f"{mean['cost_without_changes']:,.0f}",
                f"{mean['service']:.1%}",
                f"{mean['changes']:.1f}",
                f"{mean['closing_backlog']:,.0f}",
            )
        console.print(table)
    print("Cost is for the whole run, with the charges for changes; ± is a 95% interval.")
    print("Owed is the closing backlog. Making it is not in the cost, which flatters a laggard.")
