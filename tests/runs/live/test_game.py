"""A person in a seat, and the command that opens a page."""

import socket
import sys

import pytest
from episodes import SALES, chain

import tierflow
from tierflow import InputError
from tierflow.runs.live.game import Game
from tierflow.runs.live.game_view import charts_html, desk_html
from tierflow.runs.live.setup import Setup


def game_of(scenario, site, **changed):
    return Game(Setup(tierflow.load(scenario, changed | {"run.replications": 1}), ""), site)


def test_a_player_who_orders_as_the_rule_would_scores_as_it_does_on_the_board():
    game, days = game_of("beer-game-board", "distributor"), []
    while not game.is_over:
        days.append(game.day)
        game.order(game.seen()["rule_order"][-1])
    assert days == list(range(5, 37))  # everybody orders 4 in the first four weeks
    player, rule = game.scores
    assert player == rule
    assert [game.cost, rule.cost, rule.network_cost] == pytest.approx([962.5, 962.5, 2694])


def test_the_score_and_the_saved_folder_are_of_the_players_own_orders(tmp_path, cli):
    game = game_of(chain(periods=4), "shop", **{"run.warmup": 1})
    for quantity in 6, 2, 6, 2:
        game.order([quantity])
    # Against sales of 9, 2 and 7 the player holds 6, 10 and 5. The rule holds 6, 4 and 2.
    player, rule = game.scores
    assert [game.cost, player.cost, rule.cost] == pytest.approx([21, 21, 12])
    assert player.bullwhip == pytest.approx((32 / 9) / (26 / 3))

    game.save(tmp_path / "game")
    trace = tierflow.Results.read(tmp_path / "game").trace.query("site == 'shop'")
    assert trace["ordered"].tolist() == [0, 5, 9, 2, 6, 2, 6, 2]
    assert cli("report", tmp_path / "game")[0] == 0


@pytest.mark.parametrize("quantity", [-1, 2.5, float("nan"), 1e20])
def test_a_bad_order_is_refused_and_the_day_waits(quantity):
    game = game_of(chain(), "shop")
    with pytest.raises(InputError, match=r'^"shop", day 1: '):
        game.order([quantity])
    assert game.day == 1


@pytest.mark.parametrize(("sharing", "is_told"), [("orders", False), ("demand", True)])
def test_the_page_shows_end_demand_only_to_a_site_that_is_told_of_it(sharing, is_told):
    pages = []
    for sales in SALES, [5, 17, *SALES[2:]]:
        game = game_of(
            chain(sales, sharing=sharing), "depot", **{"plants.shop.first_orders": [5] * 8}
        )
        game.order([5])
        game.order([5])
        pages.append(desk_html(game) + charts_html(game))
    assert (pages[0] != pages[1]) == is_told == ("Latest end demand" in pages[0])
    assert "shop" not in pages[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["beer-game", "--play", "brewer"], 'play: "brewer" is not a site. Did you mean "brewery"'),
        (["beer-game", "--play", "brewery", "--sharing", "central"], "a planner decides"),
        (["beer-game", "--set", "run.periods=0"], "run.periods"),
        (["beer-gme"], 'Did you mean "beer-game"'),
    ],
)
def test_bad_input_is_refused_before_anything_is_served(cli, arguments, message):
    code, _, error = cli("view", *arguments)
    assert (code, message in error) == (2, True)


def test_without_the_extra_the_error_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    code, _, error = cli("view", "beer-game")
    assert (code, 'pip install ".[view]"' in error) == (2, True)


@pytest.mark.long
def test_a_port_in_use_is_refused(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = cli("view", "beer-game", "--port", taken.getsockname()[1])
    assert (code, "Give another, or 0 for any free one" in error) == (2, True)
