"""The live pages in headless Chromium. A console error or an outside request fails a test."""

import http.client
import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psutil
import pytest
from episodes import chain
from playwright.sync_api import expect

import tierflow

expect.set_options(timeout=30_000)

# The command, in a process that may neither look up nor reach another machine.
OFFLINE = """
import sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo") and "127.0.0.1" not in repr(arguments):
        print("outside:", event, arguments, file=sys.stderr)
        raise OSError("offline")

sys.addaudithook(refuse)
from tierflow.runs.cli import main
main()
"""


@contextmanager
def served(folder, *arguments):
    """Yields the address and the process. It must end on Ctrl-C, having printed no complaint."""
    # solara behaves differently under pytest, and on a machine where it has run before.
    env = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, "-c", OFFLINE, "view", *arguments, "--port", "0", "--no-browser"]
    with (folder / "errors.txt").open("w+") as errors:
        pipes = {"stdout": subprocess.PIPE, "stderr": errors, "text": True}
        with subprocess.Popen(
            command, cwd=folder, env=env | {"SOLARA_HOME": "."}, **pipes
        ) as server:
            try:
                yield server.stdout.readline().split()[1], server
                server.send_signal(signal.SIGINT)
                server.wait(60)
            finally:
                server.kill()
        errors.seek(0)
        said = [line for line in errors if "font cache" not in line]
        assert (server.returncode, said) == (0, [])


@contextmanager
def opened(browser, url):
    faults = []

    def keep_at_home(route):
        if route.request.url.startswith(f"{url}/"):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    with closing(browser.new_page(viewport={"width": 1400, "height": 1000})) as page:
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", faults.append)
        page.route("**/*", keep_at_home)
        page.goto(url, timeout=120_000)
        yield page
    assert not faults


def press(page, name):
    page.get_by_role("button", name=name).click()


def pick(page, label, value):
    page.locator(".v-select", has=page.get_by_label(label, exact=True)).click()
    page.get_by_role("option", name=value, exact=True).click()


def status_of(url, **headers):
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)) as connection:
        connection.request("GET", headers.pop("path", "/"), headers=headers)
        return connection.getresponse().status


def test_a_network_is_stepped_changed_played_and_reset(browser, tmp_path):
    name = "<img src=x>{{ 7*7 }} $x^$ 仓"
    scenario = chain()
    scenario["plants"][name] = scenario["plants"].pop("depot")
    scenario["links"]["supply"]["from"] = scenario["links"]["bulk"]["to"] = name
    tierflow.export(scenario, tmp_path / "chain.toml")
    with served(tmp_path, "chain.toml") as (url, server), opened(browser, url) as page:
        day, messages = page.locator("#day"), page.locator("#messages")
        expect(day).to_have_text("Before day 1")
        for number in 1, 2, 3:
            press(page, "Step")
            expect(day).to_have_text(f"Day {number} of 8")
        expect(page.locator("#summary")).to_contain_text("has cost 63 so far")
        expect(messages).to_contain_text("9 × A")
        expect(messages).not_to_contain_text("end-demand")

        pick(page, "Scheme", "demand")
        expect(messages).to_contain_text("end-demand")
        expect(day).to_have_text("Day 3 of 8")

        page.get_by_label("Days between orders").fill("often")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert").filter(has_text='is "often"')).to_be_visible()

        page.get_by_role("tab", name="Stop a plant").click()
        press(page, "Stop it from tomorrow")
        expect(page.locator(".event")).to_have_text(f"From day 4: {name} stops for 5 days")
        press(page, "▶")
        expect(day).to_have_text("Day 8 of 8")
        expect(page.locator(".node.stopped title")).to_have_text(name)
        expect(page.locator(".legend").first).to_contain_text(name)
        assert page.locator("img[src=x]").count() == 0

        press(page, "Reset")
        expect(day).to_have_text("Before day 1")
        expect(page.locator(".event")).to_have_count(0)

        process = psutil.Process(server.pid)  # psutil 6 renamed its `connections`
        listening = (getattr(process, "net_connections", None) or process.connections)()
        assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
        assert status_of(url, path="/_solara/cdn/not-among-the-assets.js") == 404
        assert status_of(url, Host="elsewhere.test") == 403
        assert status_of(url, Origin="http://elsewhere.test") == 403


def test_a_beer_game_is_played_to_its_end_and_saved(browser, tmp_path):
    arguments = "beer-game-board", "--play", "wholesaler"
    with served(tmp_path, *arguments) as (url, _), opened(browser, url) as page:
        field = page.get_by_label("Order of case")
        field.fill("2.5")
        press(page, "Order")
        expect(page.get_by_text("Give a whole number from 0")).to_be_visible()
        for day in range(5, 37):
            expect(page.locator("#day")).to_have_text(f"Day {day} of 36")
            expect(field).to_have_value("" if day > 5 else "2.5")
            field.fill("8")
            field.press("Enter")

        steady = {"plants.wholesaler.first_orders": [4] * 4 + [8] * 32}
        cost = (
            tierflow.run("beer-game-board", set=steady).mean("cost").loc["wholesaler", "*"].item()
        )
        cells = page.locator("#score td:not(.name)")
        # The rule's costs are the board's. Orders that equal end demand have a bullwhip of 1.
        for place, text in {0: f"{cost * 36:g}", 1: "695", 3: "2,694", 4: "1"}.items():
            expect(cells.nth(place)).to_have_text(text)

        page.get_by_label("Folder").fill("../elsewhere")
        press(page, "Save the game")
        expect(page.get_by_text("is no plain name")).to_be_visible()
        page.get_by_label("Folder").fill("mine")
        press(page, "Save the game")
        expect(page.get_by_text("Saved in")).to_be_visible()
    assert (tmp_path / "mine" / "report.html").exists()


@pytest.mark.long
@pytest.mark.parametrize("play", [None, "retailer"])
def test_in_a_notebook_the_page_is_the_cells_output(play, tmp_path):
    from jupyter_client.manager import run_kernel

    shown = []
    env = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
    with run_kernel(env=env | {"SOLARA_HOME": str(tmp_path)}) as kernel:
        code = f"import tierflow; tierflow.view('beer-game', {play!r})"
        kernel.execute_interactive(code, output_hook=shown.append, timeout=120)
    (result,) = [each["content"]["data"] for each in shown if each["msg_type"] == "execute_result"]
    assert "application/vnd.jupyter.widget-view+json" in result
    assert ("Day 1 of 52" if play else "Before day 1") in str(shown)
    assert "solara.dev" not in str(shown)
