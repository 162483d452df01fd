"""The report of `place`, whose sentences and comparison the terminal shows too."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...network.graph.network import Network
from ..results.estimate import Estimate
from ..wording import counted, listed, number, percent
from . import facts
from .document import Chart, Finding, Report, Section, Table
from .drawings import drawings_of
from .network_map import FILTERS, maps

_TERMS = {
    "Service time": "The days within which a stock promises to serve an order.",
    "Net time": "The days to refill a stock, its suppliers' service time included, less its own. "
    "Its safety stock covers that many days of demand. At 0 it builds to order.",
    "The model": "The guaranteed-service model of Graves and Willems (2000). It takes every "
    "promise to be kept, as if demand never went beyond the safety stock.",
}


def placement_report(table: pd.DataFrame, record: Mapping[str, Any], network: Network) -> Report:
    """The report of a table with the columns of placement.csv."""
    lead: list[Chart | Table] = [_map(table, record, network)]
    if "achieved" in record:
        shown, count = comparison(table, record), record["achieved"]["replications"]
        caption = f"placed.toml in {counted(count, 'replication')}, with 95% intervals. Among the "
        caption += "agents, a supplier that runs short is late, and delays its customers."
        lead.insert(0, Table("achieved", "The model and the agents", caption, shown, shown))
    rows = table.assign(tier=table["site"].map(network.tiers))
    stocks = Table("stocks", "Every stock", "As in placement.csv.", rows, filters=["tier"])
    chain = f", chain {record['chain']}" if record.get("chain") else ""
    return Report(
        f"{record.get('source') or 'Scenario'}{chain}",
        "where the safety stock should sit",
        finding_of(table, record),
        lead,
        [Section("Stocks", [stocks])],
        {"Network": f"{facts.size_of(network)}.", **_TERMS, **facts.origin(record)},
    )


def finding_of(table: pd.DataFrame, record: Mapping[str, Any]) -> Finding:
    """What the placement costs, whether it is the best, and what the model leaves out."""
    holding, to_order = int((table["safety_stock"] > 0).sum()), int((table["net_time"] == 0).sum())
    is_costed = record["objective"] == "cost"
    amount = f"costs {number(record['cost'])} {_period(record)}"
    amount = amount if is_costed else f"comes to {number(record['cost'])} units"
    headline = f"Safety stock sits at {holding:,} of {counted(len(table), 'stock')}, and {amount}."
    proof = "In the model, no placement does better."
    if record["gap"]:
        proof = (
            f"This is not proved to be the best: the lower bound is "
            f"{number(record['lower_bound'])}, a gap of {percent(record['gap'])}."
        )
    sentences = [f"{proof} {counted(to_order, 'stock')} can be run to order."]
    if not is_costed:
        sentences[0] += " Nothing has a holding cost, so every unit counts alike."
    if record["cost"] and holding > 1:
        top = table.loc[table["cost"].idxmax()]
        sentences.append(
            f"The largest part, {percent(top['cost'] / record['cost'])}, is {top['item']} at "
            f"{top['site']}, for a net time of {counted(int(top['net_time']), 'day')}."
        )
    if "achieved" not in record:
        sentences.append(
            "It was not simulated. Add --replications N to see what the agents achieve."
        )
    return Finding(headline, sentences, list(_cautions(record)))


def _period(record: Mapping[str, Any]) -> str:
    if "holding_rate" not in record:
        return "a day"
    return f"a year at a holding rate of {record['holding_rate']:g}"


def _cautions(record: Mapping[str, Any]) -> Iterator[str]:
    if record["left_out"]:
        yield f"The model leaves out {listed(record['left_out'], 9)}. placed.toml keeps them."
    if count := record["free_stocks"]:
        yield (
            f"A risk of 0.5 or more, at {counted(count, 'stock')}, asks for no safety stock, and "
            "the model still takes every promise to be kept. Place a scenario with lower risks."
        )
    if record["is_replayed"]:
        yield (
            "For a replayed history the model takes the sd of the warm-up days, or of day 1 if "
            "there are none, unless the demand gives `mean` and `sd`. The agents meet one path."
        )
    if "holding_rate" in record and "achieved" in record:
        yield "The agents order before the day's sales, so an end stock covers one day more."
    if count := record["rules_replaced"]:
        yield f'In placed.toml, "cover" replaces the policy of {counted(count, "stock")}.'
    yield from record.get("achieved", {}).get("cautions", ())


def comparison(table: pd.DataFrame, record: Mapping[str, Any]) -> pd.DataFrame:
    """The model's figures beside the simulated ones, as text."""
    achieved = record["achieved"]

    def simulated(name: str, is_share: bool = False) -> str:
        return Estimate(*np.array(achieved[name], dtype=float)).text(is_share)

    period = "a year" if "holding_rate" in record else "a day"
    rows = [(f"Holding cost {period}", number(record["cost"]), simulated("cost"))]
    rows = rows * (record["objective"] == "cost") + [
        ("Stock (units)", number(table["safety_stock"].sum()), simulated("stock")),
        (
            "End stocks' cycles with no shortage",
            percent(achieved["promised_service"]),
            simulated("cycle_service", True),
        ),
        ("End demand served on time", "", simulated("served", True)),
    ]
    return pd.DataFrame(rows, columns=["Figure", "The model", "The agents"])


def _map(table: pd.DataFrame, record: Mapping[str, Any], network: Network) -> Chart:
    stocks = pd.DataFrame(list(network.stocks), columns=["site", "item"])
    stocks = stocks.merge(table.rename(columns={"cost": "safety_cost"}), how="left").fillna(0)
    stocks["tier"] = stocks["site"].map(network.tiers)
    is_to_order, is_told_nothing = stocks["net_time"] == 0, stocks["service_time"] == 0
    stocks["opp_class"] = np.select(
        [is_to_order, is_told_nothing], ["to-order", "to-stock"], "mixed"
    )
    if record["objective"] != "cost":
        del stocks["safety_cost"]
    views = maps(drawings_of(network, stocks), {(): stocks})
    # The page opens with the first.
    first = ["Cost of safety stock", "Safety stock"]
    order = sorted(views, key=lambda view: [*first, view[1]].index(view[1]))
    caption = "Goods flow from left to right. The darker, the more safety stock sits there. "
    caption += 'Under OPP class, a "mixed" stock quotes some days and covers the rest.'
    ordered = {view: views[view] for view in order}
    return Chart("network", "Where the safety stock sits", caption, ordered, FILTERS[:2], True)
