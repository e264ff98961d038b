"""STOP always stops."""

import math

import pytest
from playwright.sync_api import expect

from tests.helpers import wait_for
from tests.page.browsing import (
    DESKTOP,
    PHONE,
    VIEWS,
    cause_a_warning,
    in_sight,
    sent_by,
    stalled,
    visit,
)


def distance(one, other):
    gaps = (
        max(one[start] - other[start] - other[size], other[start] - one[start] - one[size], 0)
        for start, size in (("x", "width"), ("y", "height"))
    )
    return math.hypot(*gaps)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_stop_never_moves_and_resume_is_far_from_it_on_every_view(demo, page, size):
    page.set_viewport_size(size)
    page.goto(demo.url)
    stop, resume = page.locator("#stop"), page.locator("#resume")
    place = stop.bounding_box()

    def stays():
        in_sight(page, "#stop")
        assert stop.bounding_box() == place and stop.inner_text().startswith("STOP")

    for view in VIEWS:
        visit(page, view)
        top = page.locator("main").bounding_box()["y"]
        stop.dblclick()
        expect(page.locator("#holds")).to_contain_text("Paused")
        assert page.locator("main").bounding_box()["y"] == top
        for scrolled in (0, 9999):
            page.evaluate("(y) => scrollTo(0, y)", scrolled)
            stays(), in_sight(page, "#resume"), in_sight(page, "#holds")
            assert distance(place, resume.bounding_box()) > 200
        assert demo.status()["paused"]
        resume.click()
        expect(resume).to_be_hidden()

    page.fill("#model-name", "../no"), page.click("#begin")
    in_sight(page, "#error"), stays()
    cause_a_warning(demo)
    expect(page.locator("#warnings")).to_be_visible(), stays()
    demo.http.put("/api/electrodes", json={"without": []})
    page.click("#baseline")
    in_sight(page, "#cue-word"), stays()
    stop.click()
    expect(page.locator("#holds")).to_contain_text("Paused")


def test_space_stops_and_does_nothing_else_and_enter_does_the_rest(demo, page):
    demo.http.put("/api/scheme", json={"scheme": "scan"})
    page.goto(demo.url)
    sent = sent_by(page)

    def space_on(selector):
        page.focus(selector)
        with page.expect_response("**/api/pause"):
            page.keyboard.press("Space")

    for view, selectors in {
        "setup": ["#alpha", "g[data-label='C3']", "#view-setup summary", "#theme", "#streams *"],
        "practise": ["#round input[value='L']", "nav a[href='#drive']"],
        "calibrate": ["#begin", "#models", "#trials", "#baseline"],
        "drive": ["#resume", "#speak-pointer", "#sensitivity", "#scheme-direct", "#restart"],
    }.items():
        visit(page, view)
        for selector in selectors:
            space_on(selector)
    assert set(sent) - {"POST game"} == {"POST pause"} and demo.status()["paused"]
    assert page.locator("details[open]").count() == 0 and page.input_value("#trials") == "12"
    assert page.is_checked("#round input[value='L']") and not page.is_checked("#speak-pointer")

    page.press("#speak-pointer", "Enter")
    expect(page.locator("#speak-pointer")).to_be_checked()
    page.press("#resume", "Enter")
    wait_for(lambda: not demo.status()["paused"])
    visit(page, "setup")
    page.press("g[data-label='C3']", "Enter")
    expect(page.locator("#advice")).to_contain_text("C3: left out")
    page.locator("#person").press_sequentially("Ann Lee")
    assert page.input_value("#person") == "Ann Lee"
    wait_for(lambda: demo.status()["paused"])
    visit(page, "calibrate")
    page.press("#plan input[value='U']", "Enter")
    assert page.is_checked("#plan input[value='U']") and "POST calibration" not in sent


def test_space_stops_while_a_list_is_open(demo, page):
    page.goto(f"{demo.url}/#calibrate")
    page.click("#models")
    expect(page.locator("#models:open")).to_have_count(1)
    page.keyboard.press("Space")
    wait_for(lambda: demo.status()["paused"])


def test_stop_halts_the_cues_too_until_resume(demo, page):
    page.goto(f"{demo.url}/#calibrate")
    page.click("#begin")
    expect(page.locator("#cue-hint")).to_contain_text("Imagine")
    page.dblclick("#stop")
    wait_for(lambda: demo.status()["calibration"]["state"] == "paused")
    expect(page.locator("#cue-pause")).to_be_hidden()
    page.click("#resume")
    wait_for(lambda: demo.status()["calibration"]["state"] == "running")


def test_a_lost_connection_takes_the_cue_down_and_a_failed_stop_says_so(demo, page):
    page.add_init_script("window.said = []; speechSynthesis.speak = (s) => said.push(s.text)")
    page.goto(f"{demo.url}/#calibrate")
    page.click("#begin")
    expect(page.locator("#cue-hint")).to_contain_text("Imagine")
    with stalled(demo):
        expect(page.locator("#cue-word")).to_have_text("Not connected")
        page.click("#stop")
        expect(page.locator("#stop-failed")).to_contain_text("NOT STOPPED")
        in_sight(page, "#stop-failed"), in_sight(page, "#stop")
        assert "Not stopped" in page.evaluate("said")
    expect(page.locator("#stop-failed")).to_be_hidden()
    expect(page.locator("#cue-word")).not_to_have_text("Not connected")
    assert demo.status()["paused"]


def test_a_stop_wins_over_a_resume_that_is_still_on_its_way(demo, page):
    demo.http.post("/api/pause")
    page.goto(demo.url)
    delayed = []
    page.route("**/api/resume", lambda route: delayed.append(route))
    page.click("#resume")
    with page.expect_response("**/api/pause"):
        page.keyboard.press("Space")
    with page.expect_response("**/api/pause"):
        delayed[0].continue_()
    assert demo.status()["paused"]
