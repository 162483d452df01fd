import tomllib

import numpy as np
import pandas as pd
import pytest
from scenario_files import CASES

import tierflow
from tierflow.runs.tools.fitting import fit

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.network.errors.TierflowWarning")


@pytest.fixture
def sales(tmp_path):
    """Eight weeks of a shop that is shut on Sundays and on one holiday, with no noise."""
    days = pd.date_range("2024-03-06", periods=56, name="date")
    days = days[(days.day_name() != "Sunday") & (days != "2024-04-01")]
    table = pd.DataFrame({"tea": np.where(days.day_name() == "Saturday", 60, 20)}, days)
    table["shop"] = np.where(days >= "2024-03-20", 7, np.nan)
    table["*"] = np.where(days <= "2024-04-10", 3, np.nan)
    table.to_csv(tmp_path / "sales.csv")
    return table.rename(columns={"*": "(*)"}).asfreq("D").fillna(0)


def demand_by_day(scenario, site):
    trace = tierflow.run(scenario, replications=1).trace.query(f"site == '{site}'")
    return trace.pivot(index="period", columns="item", values="demand")


@pytest.mark.parametrize(("replay", "site"), [(False, "shop_"), (True, "assembly")])
def test_the_scenario_has_the_demand_of_the_history_day_by_day(sales, tmp_path, replay, site):
    fit(tmp_path / "sales.csv", gaps="closed", out=tmp_path / "s.toml", replay=replay)
    simulated = demand_by_day(tmp_path / "s.toml", site)
    assert simulated[sales.columns].to_numpy().tolist() == sales.to_numpy().tolist()


def test_a_lone_item_is_replayed_by_a_market_under_its_calendar(sales, tmp_path):
    sales[["tea"]].query("tea > 0").to_csv(tmp_path / "sales.csv")
    fit(tmp_path / "sales.csv", gaps="closed", out=tmp_path / "s.toml", replay=True)
    assert demand_by_day(tmp_path / "s.toml", "shop")["tea"].tolist() == sales["tea"].tolist()


@pytest.mark.parametrize(
    ("name", "options", "table"),
    [
        ("order-qty", {}, "markets"),
        ("across", {}, "markets"),
        ("one-item", {"station": "s"}, "markets"),
        ("order-qty", {"station": "s"}, "lines"),
        ("partial-day", {}, "lines"),
    ],
)
def test_sales_give_markets_and_vehicles_a_line(tmp_path, name, options, table):
    fit(CASES / "tables" / f"{name}.csv", out=tmp_path / "s.toml", **options)
    assert {"lines", "markets"} & set(tomllib.loads((tmp_path / "s.toml").read_text())) == {table}
    tierflow.check(tmp_path / "s.toml")


def test_the_columns_and_the_assumptions_are_told(cli, tmp_path):
    code, out, _ = cli("fit", CASES / "tables" / "revenue-first.csv", "--out", tmp_path / "s.toml")
    assert code == 0
    assert 'Quantity  "Units Sold"' in out and 'Not read  "Sales"' in out
    assert (
        "lead time of 2 days" in out and "lead time of 2 days" in (tmp_path / "s.toml").read_text()
    )


def totals_by_pandas(path):
    if "bakery" in path.name:
        return pd.read_csv(path)["Item"].str.strip().value_counts()
    if "parts" in path.name:
        return pd.read_csv(path, dtype={"Part": str}).set_index("Part").sum(axis=1)
    if "norway" in path.name:
        return pd.read_csv(path, keep_default_na=False).groupby("Make")["Quantity"].sum()
    if "pharmacy" in path.name:
        return pd.read_csv(path).iloc[:, 1:9].sum()
    return (
        pd.read_csv(path, sep=";", dtype=str)
        .query("Date == '2003 38 3'")["Paint Color"]
        .value_counts()
    )


REAL = [
    ("bakery-till-lines.csv", "closed"),
    ("car-parts-monthly.csv", None),
    ("norway-car-sales-by-make.csv", None),
    ("pharmacy-daily.csv", None),
    ("renault-vehicles-024.txt", None),
]


@pytest.mark.parametrize(("name", "gaps"), REAL)
def test_real_totals_agree_with_pandas(real_data, name, gaps):
    read = fit(real_data / name, gaps=gaps).mix["quantity"].to_dict()
    assert read == pytest.approx(totals_by_pandas(real_data / name).to_dict(), abs=0.5 + 1e-6)


@pytest.mark.long
@pytest.mark.parametrize(("name", "gaps"), REAL)
def test_real_files_go_from_fit_to_compare(real_data, tmp_path, name, gaps):
    fit(real_data / name, gaps=gaps, out=tmp_path / "s.toml")
    run = tomllib.loads((tmp_path / "s.toml").read_text())["run"]
    results = tierflow.compare(tmp_path / "s.toml", replications=10, set={"run.warmup": 0})
    rows = results.replications.query("scheme == 'orders' and site != 'supplier' and site != '*'")
    totals = rows.query("item != '*'").groupby("replication")["demand"].sum()
    days = 1 if "renault" in name else run["periods"]
    expected = totals_by_pandas(real_data / name).sum() / days
    assert abs(totals.mean() - expected) <= 4 * totals.sem() + 1e-9 * expected
