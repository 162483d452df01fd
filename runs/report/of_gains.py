"""What the files, the report and the terminal add for `gains`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ..results.estimate import Estimate
from ..wording import counted, listed, number, percent
from .document import Chart, Section, Table
from .spreads import grouped_bars
from .style import FAINT, Look

Record = Mapping[str, Any]

_MOST_ROWS_IN_FULL = 32
_LOOKS = Look(FAINT, "circle"), Look("#6aa6d2", "square")  # unlike any scheme's
_MOST_DRAWN = 16
_MOST_NAMED = 6  # payments


def tables_of(record: Record) -> dict[str, pd.DataFrame]:
    """Each CSV file's table, by its name."""
    found, links = record["gains"], record["scenario"]["links"]
    shapley = pd.DataFrame(
        {"owner": each["owner"]}
        | Estimate.stored(each["shapley"]).columns("shapley")
        | Estimate.stored(each["payment"]).columns("payment")
        | {"gain_outside": each["outside"], "is_better_outside": _is_short(each["outside_margin"])}
        for each in found["owners"]
    )
    owners = pd.DataFrame(found["owners"], columns=["owner", "baseline_cost", "cost", "gain"])
    coalitions = (
        {"members": " + ".join(_members(record, each))}
        | {name: each[name] for name in ("gain", "members_gain")}
        | Estimate.stored(each["margin"]).columns("margin")
        | {"is_better_alone": _is_short(each["margin"])}
        for each in found["coalitions"]
    )
    steps = (
        {"step": step, "link": each["link"]}
        | {"supplier": links[each["link"]]["from"], "customer": links[each["link"]]["to"]}
        | Estimate.stored(each["gain"]).columns("gain")
        | {"total_gain": each["total"]}
        for step, each in enumerate(found["rollout"], 1)
    )
    return {
        "owners": owners.join(shapley[["shapley", "payment"]]),
        "shapley": shapley,
        "payments": pd.DataFrame(found["payments"], columns=["payer", "payee", "amount"]),
        "coalitions": pd.DataFrame(coalitions),
        "rollout": pd.DataFrame(steps),
    }


def _members(record: Record, coalition: Record) -> list[str]:
    return [record["gains"]["owners"][row]["owner"] for row in coalition["members"]]


def _is_short(margin: Any) -> bool:
    """Whether the Shapley values clearly give less than could be had otherwise."""
    return Estimate.stored(margin).sign < 0


def owner_cells(record: Record) -> pd.DataFrame:
    """The main table, as text."""
    baseline, scheme = record["schemes"]
    return pd.DataFrame(
        {
            "Owner": each["owner"],
            f"Cost under {baseline}": number(each["baseline_cost"]),
            f"Cost under {scheme}": number(each["cost"]),
            "Gain": number(each["gain"]),
            "Shapley value": Estimate.stored(each["shapley"]).text(),
            "Payment received": Estimate.stored(each["payment"]).text(is_signed=True),
        }
        for each in record["gains"]["owners"]
    )


def rollout_cells(record: Record) -> pd.DataFrame:
    """The order of the links, as text."""
    return pd.DataFrame(
        {
            "Step": str(step),
            "Link": each["link"],
            "Gain of the step": Estimate.stored(each["gain"]).text(),
            "Gain so far": number(each["total"]),
        }
        for step, each in enumerate(record["gains"]["rollout"], 1)
    )


def headline_of(record: Record, gain: Estimate) -> str:
    """What the scheme gains in all, and who loses by it."""
    (baseline, scheme), owners = record["schemes"], record["gains"]["owners"]
    if not gain.mean:
        return f"{scheme} costs the network the same as {baseline}."
    before = sum(each["baseline_cost"] for each in owners)
    size = (gain if gain.mean > 0 else gain.negated()).text()
    share = f" ({percent(abs(gain.mean) / before)})" if before else ""
    verb, word = ("saves", "against") if gain.mean > 0 else ("costs", "more than")
    noise = ", which is within noise" * (not gain.sign)
    return f"{scheme} {verb} the network {size} a day{share} {word} {baseline}{noise}."


def sentences_of(record: Record) -> Iterator[str]:
    """Who pays whom, and whether all would stay."""
    found = record["gains"]
    transfers = [f"{a} pays {b} {number(amount)}" for a, b, amount in found["payments"]]
    if transfers:
        rest = counted(len(transfers) - _MOST_NAMED, "smaller payment")
        more = f" The files have {rest}." * (len(transfers) > _MOST_NAMED)
        named = listed(transfers[:_MOST_NAMED], _MOST_NAMED)
        yield f"To bring each owner to its Shapley value, {named} a day.{more}"
    else:
        yield "Each owner gains just its Shapley value, so nobody need pay."
    scope = " of those that were tried" * bool(record["permutations"])
    if blocking := _worst_first(found["coalitions"], "margin"):
        names, more = _members(record, blocking[0]), _excess(blocking[0]["margin"])
        yield (
            f"{counted(len(blocking), 'group')}{scope} would do better alone, "
            f"{'most of all ' * (len(blocking) > 1)}{listed(names, 6)}, by {more} a day."
        )
    else:
        yield f"No group{scope} would clearly do better alone."
    if riders := _worst_first(found["owners"], "outside_margin"):
        parts = [f"{each['owner']} (by {_excess(each['outside_margin'])})" for each in riders]
        yield f"Staying out while all the others share would pay better for {listed(parts, 3)}."


def _worst_first(rows: Sequence[Record], margin: str) -> list[Record]:
    return sorted((r for r in rows if _is_short(r[margin])), key=lambda row: row[margin][0])


def _excess(margin: Any) -> str:
    return Estimate.stored(margin).negated().text()


def method_of(record: Record) -> str:
    """How the values and the order were found."""
    found, count = record["gains"], record["permutations"]
    values = f"sampled along {count:,} orders of joining and their reverses" if count else "exact"
    order = "the best of all orders" if found["is_best_order"] else "greedy"
    return (
        f"The Shapley values are {values}, and the roll-out is {order}. "
        f"{counted(found['runs'], 'set')} of links were simulated."
    )


def lead_of(record: Record) -> list[Chart | Table]:
    """The parts that stand with the finding."""
    tables, is_short = tables_of(record), len(record["gains"]["owners"]) <= _MOST_ROWS_IN_FULL
    caption = "A day. The Shapley value is what an owner adds to the network's gain, on average "
    caption += "over the orders in which the owners could join. Gain plus payment makes that value."
    cells = owner_cells(record) if is_short else None
    steps = rollout_cells(record) if len(tables["rollout"]) <= _MOST_ROWS_IN_FULL else None
    title, method = "The order in which to connect the links", method_of(record)
    return [
        Table("shapley", "Each owner's part in the gain", caption, tables["owners"], cells),
        _chart(record),
        Table("rollout", title, f"A day. {method}", tables["rollout"], steps, names=2),
    ]


def _chart(record: Record) -> Chart:
    owners = sorted(
        record["gains"]["owners"], key=lambda each: -abs(each["gain"]) - abs(each["shapley"][0])
    )[:_MOST_DRAWN]
    found = {
        "Its own gain": {e["owner"]: Estimate.stored([e["gain"], None, None]) for e in owners},
        "Its Shapley value": {e["owner"]: Estimate.stored(e["shapley"]) for e in owners},
    }
    caption = "An owner whose own gain is the longer bar pays the difference to the others."
    view = grouped_bars("Saved a day", found, dict(zip(found, _LOOKS, strict=True)))
    title = "Who takes the gain, and who brings it"
    return Chart("gain-shapley", title, caption, {(): view}, is_wide=True)


def section_of(record: Record) -> Section:
    """The payments and the coalitions."""
    tables = tables_of(record)
    caption = "What a group saves the network and its own members by sharing on the links among "
    caption += "them alone. The margin is their Shapley values less the members' gain."
    coalitions = tables["coalitions"].sort_values("margin", kind="stable")
    settled = "A day. Any transfers with the same balances would serve as well."
    return Section(
        "Coalitions",
        [
            Table("payments", "Who pays whom", settled, tables["payments"]),
            Table("coalitions", "Would a group do better alone?", caption, coalitions),
        ],
    )
