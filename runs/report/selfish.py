"""What the files, the report and the terminal add for `tune --selfish`."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ..results.estimate import Estimate
from ..wording import counted, listed, number, value_text
from .document import Table
from .tuned import ONE_PATH, as_cell

Record = Mapping[str, Any]

_MATERIAL = 0.005  # of a cost
_OWNERS = "owners that look after themselves"
_UNKNOWN = [None] * 3
_MOST_ROWS_IN_FULL = 40


def _outcomes(record: Record) -> Iterator[tuple[str, Record]]:
    return ((s, each) for s, found in record["outcomes"].items() for each in found["outcomes"])


def outcomes_of(record: Record) -> pd.DataFrame:
    """The table of outcomes.csv. The owner "*" is the whole network."""
    rows = []
    for scheme, outcome in _outcomes(record):
        whole = {"cost": outcome["cost"], "above_optimum": outcome["above"]}
        for owner, figures in {"*": whole, **outcome["owners"]}.items():
            row = {"scheme": scheme, "outcome": outcome["name"], "owner": owner}
            for name, stored in figures.items():
                row |= Estimate.stored(stored or _UNKNOWN).columns(name)
            rows.append(row)
    return pd.DataFrame(rows)


def choices_of(record: Record) -> pd.DataFrame:
    """The table of choices.csv."""
    rows = [
        [scheme, outcome["name"], key, as_cell(value)]
        for scheme, outcome in _outcomes(record)
        for key, value in outcome["choices"].items()
    ]
    return pd.DataFrame(rows, columns=["scheme", "outcome", "key", "value"], dtype=object)


def choice_cells(record: Record, scheme: str) -> pd.DataFrame:
    """A scheme's choices as text, with a column for each outcome."""
    outcomes = record["outcomes"][scheme]["outcomes"]
    columns = {"Key": list(outcomes[0]["choices"])}
    for each in outcomes:
        values = (as_cell(each["choices"].get(key, "")) for key in columns["Key"])
        columns[each["name"].capitalize()] = [value_text(value, 4) for value in values]
    return pd.DataFrame(columns)


def cost_cells(record: Record, scheme: str, most_owners: int) -> pd.DataFrame:
    """A scheme's outcomes as text: the whole network, and the owners that could gain most."""
    rows = []
    for outcome in record["outcomes"][scheme]["outcomes"]:
        cost, owners = Estimate.stored(outcome["cost"]).text(), outcome["owners"]
        above = "" if outcome["kind"] == "optimum" else _above(record, scheme, outcome)
        rows.append([outcome["name"], "(all)", cost, above, ""])
        shown = sorted(owners, key=lambda owner: -(owners[owner]["could_gain"] or [0])[0])
        for owner in (owner for owner in owners if owner in shown[:most_owners]):
            cost, gain = (owners[owner][name] for name in ("cost", "could_gain"))
            gain = _gain_text(Estimate.stored(gain)) if gain else ""
            rows.append(["", owner, Estimate.stored(cost).text(), "", gain])
    headings = ["Outcome", "Owner", "Cost a day", "Above optimum", "Could still gain"]
    return pd.DataFrame(rows, columns=headings)


def _gain_text(gain: Estimate) -> str:
    return f"under {gain.high:.2g}" if gain.high > 0 and not gain.sign else gain.text()


def _share_above(record: Record, scheme: str, outcome: Record) -> Estimate:
    optimum = record["outcomes"][scheme]["outcomes"][0]["cost"][0] or float("nan")
    return Estimate(*(each / optimum for each in Estimate.stored(outcome["above"])))


def _above(record: Record, scheme: str, outcome: Record) -> str:
    share, amount = _share_above(record, scheme, outcome), Estimate.stored(outcome["above"])
    return share.text(is_share=True) if share.mean == share.mean else f"{amount.text()} a day"


def _is_dearer(record: Record, scheme: str, outcome: Record) -> bool:
    is_small = _share_above(record, scheme, outcome).mean <= _MATERIAL
    return Estimate.stored(outcome["above"]).sign > 0 and not is_small


def _kept(record: Record) -> Iterator[tuple[str, Record, Record]]:
    """Each scheme, all that was found under it, and the outcome that its tuned file holds."""
    return (
        (s, found, found["outcomes"][found["chosen"]]) for s, found in record["outcomes"].items()
    )


def headlines_of(record: Record) -> Iterator[str]:
    """For each scheme, what looking after oneself costs."""
    for scheme, found, kept in _kept(record):
        under = f"Under {scheme}{' and the best terms' * bool(found['terms'])},"
        cost = f"{Estimate.stored(kept['cost']).text()} a day"
        above = f"{_above(record, scheme, kept)} above the joint optimum"
        if kept["kind"] != "equilibrium":
            yield f"{under} no equilibrium was found. The nearest costs {cost}, {above}."
        elif Estimate.stored(kept["above"]).mean:
            yield f"{under} {_OWNERS} cost {cost}: {above}."
        else:
            yield f"{under} {_OWNERS} keep the joint optimum, {cost}."


def sentences_of(record: Record) -> Iterator[str]:
    """What an owner could still gain, and what the search for terms found."""
    for scheme, found, kept in _kept(record):
        under = f" under {scheme}" * (len(record["outcomes"]) > 1)
        if gains := _gains_at(kept):
            owner = max(gains, key=lambda owner: max(gains[owner].mean, gains[owner].high))
            amount = f"{_gain_text(gains[owner])} a day, for {owner}"
            if gains[owner].mean or gains[owner].high > 0:
                yield f"The most that an owner could still gain by moving{under} is {amount}."
            else:
                yield f"No owner gains by any move that was tried{under}."
        if found["terms"]:
            terms = listed([f"{k} = {value_text(v, 6)}" for k, v in found["terms"].items()], 6)
            old = _above(record, scheme, found["outcomes"][1])
            yield f"The best terms{under} are {terms}."
            yield f"Under the old terms the owners cost {old} above the joint optimum."
            if not any(_failures_of_terms(record, scheme, kept)):
                yield "Under the new ones the joint optimum holds, and no owner loses."
    if alone := record["left_alone"]:
        yield f"Not tuned, since no shortage there or downstream has a cost: {listed(alone)}."


def _gains_at(outcome: Record) -> dict[str, Estimate]:
    owners = outcome["owners"].items()
    return {owner: Estimate.stored(e["could_gain"]) for owner, e in owners if e["could_gain"]}


def _failures_of_terms(record: Record, scheme: str, kept: Record) -> Iterator[str]:
    if _is_dearer(record, scheme, kept) or kept["kind"] != "equilibrium":
        yield (
            f"No terms were found under {scheme} that make the joint optimum an equilibrium. "
            "Vary more terms, or wider ranges."
        )
    changes = {owner: Estimate.stored(each["change"]) for owner, each in kept["owners"].items()}
    if losses := [
        f"{owner} ({change.text()} a day)"
        for owner, change in changes.items()
        if change.sign > 0 and change.mean > _MATERIAL / 5 * abs(kept["owners"][owner]["cost"][0])
    ]:
        remedy = "A fixed fee can make that good, and changes no choice."
        remedy = remedy * (sum(change.mean for change in changes.values()) < 0)
        yield f"The best terms under {scheme} leave a loss to {listed(losses)}. {remedy}".strip()


def cautions_of(record: Record) -> Iterator[str]:
    """Why the outcome that is kept may not be what the owners do."""
    for scheme, found, kept in _kept(record):
        yield from _other_endings(record, scheme, found)
        for owner, gain in _gains_at(kept).items() if kept["kind"] == "equilibrium" else ():
            if gain.sign > 0 and gain.mean > _MATERIAL * abs(kept["owners"][owner]["cost"][0]):
                yield (
                    f"On fresh numbers {owner} gains {gain.text()} a day by moving, so the outcome "
                    f"under {scheme} is only near an equilibrium. Raise run.periods or --budget."
                )
        yield from _failures_of_terms(record, scheme, kept) if found["terms"] else ()
    if edges := list({key: 0 for found in record["tuning"].values() for key in found["at_limit"]}):
        yield f"An owner's choice rests at an end of its range: {listed(edges, 3)}."
    if not record["samples"]:
        yield ONE_PATH


def _other_endings(record: Record, scheme: str, found: Record) -> Iterator[str]:
    of_kind = {
        kind: [each for each in found["outcomes"] if each["kind"] == kind]
        for kind in ("equilibrium", "cycle", "unsettled")
    }
    starts = {
        kind: listed(list({start: 0 for each in own for start in each["starts"]}))
        for kind, own in of_kind.items()
    }
    if len(equilibria := of_kind["equilibrium"]) > 1:
        costs = [f"{number(e['cost'][0])} a day from {e['starts'][0]}" for e in equilibria]
        yield (
            f"There are several equilibria under {scheme}. Which one the owners reach depends on "
            f"where they start: the cost is {listed(costs)}."
        )
    if of_kind["cycle"]:
        yield (
            f"The owners' best replies go round in a cycle under {scheme}, from {starts['cycle']}: "
            "at each step one of them gains by moving again."
        )
    if of_kind["unsettled"]:
        yield f"The owners did not come to rest under {scheme}, from {starts['unsettled']}."


def method_of(record: Record) -> str:
    """How much was searched, and on what numbers."""
    tried = sum(found["tried"] for found in record["tuning"].values())
    fresh = " These figures are from replications that it never saw." * bool(record["samples"])
    return f"The search tried {counted(tried, 'setting')}.{fresh}"


def lead_of(record: Record) -> Iterator[Table]:
    """Each scheme's outcomes, for the page."""
    outcomes, choices = outcomes_of(record), choices_of(record)
    caption = "At an equilibrium no owner gains significantly by changing its own choices. The "
    caption += f"joint optimum costs the network least. {method_of(record)}"
    for place, scheme in enumerate(record["outcomes"]):
        end, own = f"-{place + 1}" * bool(place), choices[choices["scheme"] == scheme]
        rows, cells = outcomes[outcomes["scheme"] == scheme], choice_cells(record, scheme)
        costs = cost_cells(record, scheme, len(rows)) if len(rows) <= _MOST_ROWS_IN_FULL else None
        yield Table(f"outcomes{end}", f"The outcomes under {scheme}", caption, rows, costs, names=2)
        shown = cells if len(cells) <= _MOST_ROWS_IN_FULL else None
        title, note = f"The owners' choices under {scheme}", "As in choices.csv."
        yield Table(f"choices{end}", title, note, own.astype(str), shown)
