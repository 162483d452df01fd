"""A figure's numbers are those of the result tables."""

import numpy as np
import pytest
from hypothesis import given, settings
from random_networks import scenarios

import tierflow
from tierflow.runs.report.page import write_page


def trace_named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def ends(values, errors, place):
    return values[place] - errors.arrayminus[place], values[place] + errors.array[place]


def summary_of(results, scheme, metric, site="*", item="*"):
    rows = results.summary.set_index(["scheme", "metric", "site", "item"]).sort_index()
    return tuple(rows.loc[scheme, metric, site, item])


def test_a_tiers_bullwhip_is_the_mean_or_the_highest_of_its_stocks_in_the_summary(made):
    results = made("compare")[0]
    stocks = [summary_of(results, "orders", "bullwhip", "foundry", item) for item in ("H1", "H2")]
    line = trace_named(results.figures["bullwhip"], "orders")
    assert line.y[3] == pytest.approx((stocks[0][0] + stocks[1][0]) / 2)
    line = trace_named(results.figures["bullwhip", "Highest stock of a tier"], "orders")
    assert (line.y[3], *ends(line.y, line.error_y, 3)) == pytest.approx(max(stocks))


def test_stock_against_service_has_the_intervals_of_the_summary(made):
    results = made("compare")[0]
    point = trace_named(results.figures["stock-service"], "orders")
    stock, service = (summary_of(results, "orders", m) for m in ("stock", "customer_fill_rate"))
    assert (point.x[0], *ends(point.x, point.error_x, 0)) == pytest.approx(stock)
    assert (point.y[0], *ends(point.y, point.error_y, 0)) == pytest.approx(service)


def test_each_stocks_risk_is_that_of_the_summary_against_its_promise(made):
    results = made("compare")[0]
    figure = results.figures["risk", "Each stock"]
    points = trace_named(figure, "orders")
    place = next(n for n, text in enumerate(points.hovertext) if text.startswith("H1 at foundry"))
    expected = summary_of(results, "orders", "cycle_risk", "foundry", "H1")
    assert (points.y[place], *ends(points.y, points.error_y, place)) == pytest.approx(expected)
    assert figure.layout.shapes[0].y0 == 0.01


def test_a_policy_that_is_not_sized_for_a_risk_promises_none(shop):
    policy = {"rule": "base-stock", "level": 50}
    assert "risk" not in tierflow.run(shop, set={"defaults.policy": policy}).figures


def test_the_change_the_disruption_and_the_alarms_are_marked_on_their_days(made):
    results = made("compare")[0]
    figure = results.figures["over-time"]
    marks = {shape.name: (shape.x0, shape.x1) for shape in figure.layout.shapes}
    assert marks == {"warm-up": (0.5, 5.5), "change": (25, 25), "disruption": (9.5, 13.5)}
    alarms = results.events.query("scheme == 'orders' and replication == 0 and kind == 'alarm'")
    assert 20 in set(alarms["period"])  # day 25 is sequenced five days before
    assert list(trace_named(figure, "alarm under orders").x) == list(alarms["period"])


def test_the_mix_figure_is_the_first_replications_estimate(made):
    results = made("compare")[0]
    rows = results.events.query("scheme == 'orders' and replication == 0 and item == 'M2'")
    figure = results.figures["mix", "M2 of engine, seen at assembly", "orders"]
    assert list(trace_named(figure, "estimate").y) == list(rows.query("kind == 'estimate'").value)


def test_the_network_is_coloured_by_the_papers_classes(made):
    figure = tierflow.report(made("plan")[1]).figures["network"]
    assert [text.split("<")[0] for text in trace_named(figure, "mixed").hovertext] == [
        "P1 at engine-works"
    ]
    assert trace_named(figure, "uncontrolled").hovertext[0].startswith("H1 at foundry")


def test_a_sweeps_heat_map_and_curve_hold_the_means_of_its_settings(made):
    results = made("sweep")[0]
    rows = results.summary.query("scheme == 'demand' and site == '*' and metric == 'stock'")
    grid = rows.pivot(index="defaults.risk", columns="links.link 0.lead_time", values="mean")
    np.testing.assert_allclose(results.figures["heat-map", "demand"].data[0].z, grid)
    np.testing.assert_allclose(trace_named(results.figures["sweep"], "demand").y, grid.mean())


def test_the_first_lot_falls_with_the_run_out_probability_as_egri_and_vancza_found(made):
    curve = trace_named(made("lots")[0].figures["lot-size"], "wagner-whitin")
    lots = dict(zip(curve.x, curve.y, strict=True))
    assert [lots[0], lots[0.05], lots[0.15]] == pytest.approx([195, 134, 98])


def test_schemes_differ_by_symbol_as_well_as_by_colour(shop):
    lines = tierflow.compare(shop, workers=1).figures["bullwhip"].data
    assert len({line.marker.symbol for line in lines}) == 4
    assert len({line.marker.color for line in lines}) == 4


def test_an_unknown_figure_or_view_names_the_nearest(made):
    figures = made("compare")[0].figures
    with pytest.raises(KeyError, match='Did you mean "bullwhip"'):
        figures["bulwhip"]
    with pytest.raises(KeyError, match='Did you mean "Site foundry"'):
        figures["over-time", "foundry"]


@pytest.mark.parametrize(
    ("vary", "options"),
    [
        ({"defaults.risk": (0.01, 0.2), "run.periods": (5, 9)}, {"sample": "lhs", "points": 4}),
        ({"defaults.lost_sales": [True, False], "run.replications": [1, 3]}, {}),
        ({"defaults.policy": ["cover", {"rule": "base-stock", "level": 50}]}, {"trace": 0}),
        ({"run.seed": [3]}, {"sharing": "orders,demand"}),
    ],
)
def test_any_kind_of_sweep_has_a_report_that_can_be_rebuilt(shop, tmp_path, vary, options):
    results = tierflow.sweep(shop, vary, out=tmp_path / "out", workers=1, **options)
    assert tierflow.report(tmp_path / "out").finding == results.finding
    assert all(figure.data for figure in results.figures.values())


@settings(max_examples=6)
@given(scenarios())
@pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning", "error::RuntimeWarning")
def test_any_network_has_a_report(tmp_path_factory, scenario):
    results = tierflow.compare(scenario, "orders,planning-bom", workers=1)
    write_page(results._report, tmp_path_factory.getbasetemp() / "any.html")
    assert "nan" not in results.finding.replace(".", " ").split()
