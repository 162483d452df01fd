"""The real histories as periods x items, read with pandas alone, and a shop that replays one."""

import numpy as np
import pandas as pd

import tierflow


def largest(table, count=10):
    return table[table.sum().nlargest(count).index]


def histories(folder):
    tills = pd.read_csv(folder / "bakery-till-lines.csv")
    bakery = pd.crosstab(pd.to_datetime(tills["Date"], dayfirst=True), tills["Item"])
    parts = pd.read_csv(folder / "car-parts-monthly.csv", index_col=0).dropna().T
    sales = pd.read_csv(folder / "norway-car-sales-by-make.csv")
    makes = sales.pivot_table("Quantity", ["Year", "Month"], "Make", aggfunc="sum", fill_value=0)
    cars = pd.read_csv(folder / "renault-vehicles-024.txt", sep=";").iloc[14:]
    return {
        "bakery": largest(bakery.asfreq("D", fill_value=0)),
        "largest car parts": largest(parts, 60),
        "car parts of all sizes": parts.iloc[:, :: parts.shape[1] // 60].iloc[:, :60],
        "Norway": largest(makes),
        "pharmacy": pd.read_csv(folder / "pharmacy-daily.csv").iloc[:, 1:9].round(),
        "Renault": largest(pd.crosstab(np.arange(len(cars)) // 10, cars["Paint Color"].to_numpy())),
    }


def second_half(history, risk, version):
    """The items' mean risk over the promised one, and their cost, with a lead time of 2."""
    items = [f"item {number}" for number in range(history.shape[1])]
    demands = [{"law": "history", "values": v} for v in history.astype(int).T.to_numpy().tolist()]
    scenario = {
        "format": version,
        "run": {"periods": len(history), "warmup": len(history) // 2, "replications": 1},
        "plants": {"shop": {"risk": risk, "holding_cost": 1, "backlog_cost": 1 / risk - 1}},
        "links": {"supply": {"to": "shop", "items": items, "lead_time": 2}},
        "markets": {
            item: {"at": "shop", "item": item, "demand": demand}
            for item, demand in zip(items, demands, strict=True)
        },
    }
    model = tierflow.Model(scenario, trace=0)
    model.run_model()
    stocks = model.metrics().query("site == 'shop' and item != '*'")
    return stocks["cycle_risk"].mean() / risk, stocks["cost"].sum()
