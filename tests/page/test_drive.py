"""The page draws the service's game, and sends only what the user does."""

import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.helpers import wait_for
from tests.page.browsing import PHONE, cause_a_warning, cut_off, in_sight, sent_by, visit

KEYS = {"U": "ArrowUp", "D": "ArrowDown", "L": "ArrowLeft", "R": "ArrowRight"}


def test_the_demo_plays_by_itself_and_a_persons_score_is_their_own(demo, page):
    def game():
        return demo.http.get("/api/game").json()

    demo.http.post("/api/profiles", json={"name": "Ann"})
    sent = sent_by(page)
    page.goto(demo.url)
    expect(page.locator("#score")).to_have_text("1", timeout=120_000)
    expect(page.locator("#score-whose")).to_contain_text("playing by itself, on synthetic")
    assert set(sent) == {"POST game"}

    def played_a_round():
        key = KEYS[wait_for(lambda: game()["asked"])]
        page.keyboard.down(key)
        wait_for(lambda: not game()["asked"], 120)
        page.keyboard.up(key)
        return game()["score"]["player"] == "user"

    wait_for(played_a_round, 200)
    visit(page, "setup")
    score = game()["score"]
    page.set_viewport_size(PHONE)
    page.goto(f"{demo.url}/#drive"), page.reload()
    page.click("#game-car"), page.click("#game-cursor"), page.click("#game-cursor")
    expect(page.locator("#score-whose")).to_have_text("Ann’s score, on synthetic signal.")
    expect(page.locator("#score")).to_have_text(str(score["right"]))
    expect(page.locator("#score-bits")).to_have_text(f"{score['bits_per_minute']:.1f}")
    expect(page.locator("#score-luck")).to_have_text(score["luck"])

    page.click("#restart")
    expect(page.locator("#score")).to_have_text("0")
    expect(page.locator("#history")).to_contain_text("Synthetic")
    assert cut_off(page) == []
    with page.expect_download() as download:
        page.click("#save")
    rounds = list(csv.DictReader(Path(download.value.path()).read_text().splitlines()))
    assert "user" in {row["player"] for row in rounds}
    assert {row["signal"] for row in rounds} == {"synthetic"}


def test_the_game_is_watched_and_the_car_is_steered_only_while_in_view(demo, page):
    page.goto(demo.url)
    wait_for(lambda: demo.http.get("/api/game").json()["running"])
    wait_for(lambda: demo.status()["clients"] == 2)
    with page.expect_request("**/api/demo/steer"):
        page.click("#game-car")
    wait_for(lambda: demo.status()["clients"] == 1)
    visit(page, "setup")
    sent = sent_by(page)
    for _ in range(2):
        page.wait_for_event("response", lambda response: response.url.endswith("/api/streams"))
    assert sent == []

    visit(page, "drive"), page.click("#game-cursor")
    wait_for(lambda: demo.status()["clients"] == 2)
    page.evaluate("Object.defineProperty(document, 'hidden', { value: true, configurable: true })")
    wait_for(lambda: demo.status()["clients"] == 1)
    page.evaluate("delete document.hidden")
    wait_for(lambda: demo.status()["clients"] == 2)
    demo.http.post("/api/baseline", json={})
    wait_for(lambda: demo.status()["clients"] == 1)


def test_a_held_key_steers_and_outlasts_another(demo, page):
    page.goto(demo.url)
    expect(page.locator("#field > :first-child")).to_contain_text("Hold an arrow key")
    expect(page.locator("#pad")).to_be_visible()
    page.keyboard.down("ArrowLeft")
    for act, shown in ((page.keyboard.down, "↓ Down"), (page.keyboard.up, "← Left")):
        act("ArrowDown")
        expect(page.locator("#true-cue")).to_have_text(shown)
        expect(page.locator("#command")).to_have_text(shown)
    page.keyboard.up("ArrowLeft")
    page.press("#sensitivity", "ArrowRight")
    wait_for(lambda: demo.status()["sensitivity"] == 0.11)


def test_a_phone_shows_stop_the_pointer_and_the_arena_together(demo, page):
    demo.http.put("/api/scheme", json={"scheme": "scan"})
    cause_a_warning(demo)
    page.set_viewport_size(PHONE)
    page.goto(demo.url)
    for part in ("#warnings", "#stop", "#pointer-word", "#pad", "#arena"):
        in_sight(page, part)
    assert page.evaluate("scrollY") == 0 and cut_off(page) == []


def test_under_weigh_four_directions_fill_and_the_full_one_moves(demo, page):
    page.goto(f"{demo.url}/#drive")
    page.click("#scheme-weigh")
    expect(page.locator("#bars .bar:visible")).to_have_count(4)
    expect(page.locator("#sensitivity-means")).to_contain_text("one false move")
    page.keyboard.down("ArrowLeft")
    expect(page.locator("#coach")).to_contain_text("Now:")
    page.wait_for_function(
        """() => document.querySelector("#command.moving") &&
          document.querySelector(".bar.chosen i").style.width === "100%" """
    )
    page.keyboard.up("ArrowLeft")
    page.keyboard.press("Space")
    expect(page.locator("#bars")).not_to_contain_text("%")
    visit(page, "practise")
    expect(page.locator("#round-weigh")).to_be_visible()
