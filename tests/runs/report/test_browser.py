"""The page in headless Chromium. Every test fails on a console error or an outside request."""

import csv
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def pages(browser, made):
    """Loading is slow, so the tests of one kind of report share its page."""
    kept, faults = {}, []

    def note(request):
        if not request.url.startswith(("data:", "blob:")) and not request.is_navigation_request():
            faults.append(request.url)

    def page_of(kind):
        if kind not in kept:
            page = kept[kind] = browser.new_page(offline=True)
            page.on("console", lambda said: said.type == "error" and faults.append(said.text))
            page.on("pageerror", faults.append)
            page.on("request", note)
            page.goto((made(kind)[1] / "report.html").as_uri(), timeout=120_000)
        return kept[kind]

    return page_of, faults


@pytest.fixture
def opened(pages):
    page_of, faults = pages
    faults.clear()
    yield page_of
    assert not faults


def drawn(page, name):
    chart = page.locator(f"figure#{name}")
    chart.scroll_into_view_if_needed()
    expect(chart.locator(".main-svg .trace, .main-svg .hm").first).to_be_attached()
    return chart


def data_of(chart):
    return {t.get("name"): t for t in chart.locator(".plot").evaluate("plot => plot.data")}


def click(chart, node):
    """Plotly lays a sheet over its points, and takes a click for the point that is hovered."""
    node.hover(force=True)
    expect(chart.locator(".hovertext")).to_be_attached()
    node.click(force=True)


def saved(page, figure, kind):
    with page.expect_download() as download:
        page.locator(f"figure#{figure} [data-save={kind}]").click()
    assert download.value.suggested_filename == f"{figure}.{kind}"
    return Path(download.value.path())


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("compare", "schemes bullwhip network by-tier risk stock-service over-time mix"),
        ("sweep", "sweep heat-map"),
        ("plan", "network classes safety-stock lags"),
        ("lots", "lot-size lot-plan"),
        ("tactical", "distribution policies first-plan"),
    ],
)
def test_each_kind_of_report_draws_its_figures(opened, kind, names):
    page = opened(kind)
    expect(page.locator("h1")).not_to_be_empty()
    for name in names.split():
        drawn(page, name)


def test_the_slider_replays_the_stock_shortages_and_messages_of_the_trace(opened, made):
    results, chart = made("compare")[0], drawn(opened("compare"), "network")
    chart.get_by_label("Scheme").select_option("orders")
    for day in 3, 12:
        chart.get_by_label("Day", exact=True).fill(str(day))
        rows = results.trace.query(f"scheme == 'orders' and replication == 0 and period == {day}")
        said = results.messages.query(f"scheme == 'orders' and replication == 0 and day == {day}")
        expect(chart.locator("output")).to_contain_text(f"Day {day}: {rows['stock'].sum():,.0f} u")
        expect(chart.locator("output")).to_contain_text(f"; {len(said)} messages")
        assert len(list(filter(None, data_of(chart)["short"]["hovertext"]))) == len(
            set(rows.query("backlog > 0")["site"])
        )
    expect(chart.locator("output")).to_contain_text("foundry")


def test_messages_that_follow_no_link_are_counted(opened, made):
    said = made("central")[0].messages.query("day == 3")
    direct = said[~(said["sender"] + said["receiver"]).isin(["shopworks", "worksshop"])]
    chart = drawn(opened("central"), "network")
    chart.get_by_label("Day", exact=True).fill("3")
    expect(chart.locator("output")).to_contain_text(f"; {len(direct)} more go by direct channels")


def test_play_runs_to_the_last_day_and_stops(opened):
    chart = drawn(opened("compare"), "network")
    chart.get_by_label("Day", exact=True).fill("38")
    chart.get_by_role("button", name="Play").click()
    expect(chart.locator("output")).to_contain_text("Day 40:")
    expect(chart.get_by_role("button", name="Play")).to_be_visible()


def test_a_filter_redraws_its_chart(opened, made):
    chart = drawn(opened("compare"), "over-time")
    chart.get_by_label("Place").select_option("P2 at engine-works")
    rows = made("compare")[0].trace.query(
        "scheme == 'orders' and replication == 0 and site == 'engine-works' and item == 'P2'"
    )
    assert chart.locator(".plot").evaluate("plot => plot.data[0].y") == list(rows["ordered"])


def test_a_table_filters_sorts_and_saves_what_it_shows(opened, made):
    page = opened("compare")
    table = page.locator("figure#stocks")
    table.get_by_label("Scheme").select_option(label="planning-bom")
    table.get_by_label("Find").fill("FOUNDRY")
    table.get_by_role("button", name="Stock", exact=True).click()
    means = made("compare")[0].mean("stock")["planning-bom"]["foundry"].drop("*")
    means = means.sort_values(ascending=False)
    expect(table.locator("tbody td:nth-child(3)")).to_have_text(list(means.index))
    rows = csv.DictReader(saved(page, "stocks", "csv").read_text("utf-8-sig").splitlines())
    assert [float(row["stock"]) for row in rows] == pytest.approx(list(means))


def test_a_figure_saves_as_svg_and_png(opened):
    page = opened("compare")
    drawn(page, "bullwhip")
    assert "planning-bom" in ElementTree.parse(saved(page, "bullwhip", "svg")).getroot().itertext()
    assert saved(page, "bullwhip", "png").read_bytes().startswith(b"\x89PNG")


def test_a_wide_network_opens_by_tier_and_drills_down_to_a_site(opened):
    page = opened("wide")
    chart = drawn(page, "network")
    expect(chart).to_contain_text("70 sites")
    nodes = chart.locator(".scatterlayer .trace:last-child .point")
    chart.get_by_label("Colour").select_option("Stock")
    expect(nodes).to_have_count(2)
    click(chart, nodes.first)
    expect(nodes).to_have_count(70)
    click(chart, nodes.nth(1))
    expect(page.locator("figure#stocks tbody td:nth-child(2)")).to_have_text(["shop 1"])
    expect(page.locator("figure#over-time").get_by_label("Place")).to_have_value("Site shop 1")


def test_names_stay_text_in_the_page_its_figures_and_its_csv(opened):
    page, names = opened("names"), ["</script><b>A&amp;", "=1+1", "007", "%{x} $é$"]
    chart = drawn(page, "network")
    chart.get_by_label("Day", exact=True).fill("2")
    assert set(names) <= set(chart.locator(".main-svg text").all_text_contents())
    assert set(names) <= set(page.locator("figure#stocks td").all_text_contents())
    expect(page.locator("header")).to_contain_text('<i>"1E5"')
    rows = csv.DictReader(saved(page, "stocks", "csv").read_text("utf-8-sig").splitlines())
    assert {row["site"] for row in rows} == {*names, "'=1+1", "works"} - {"=1+1"}


@pytest.mark.parametrize("kind", ["compare", "sweep", "plan"])
def test_the_page_fits_a_phone(opened, kind):
    page = opened(kind)
    drawn(page, "network")
    wide = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 740})
    for picture in page.locator("figure:not(#network) .main-svg:first-child").all():
        expect(picture).to_have_attribute("width", "332")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size(wide)
