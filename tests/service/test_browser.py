import sys
from collections import Counter

import pytest
from playwright.sync_api import expect

from bci_online.recordings import read_recording
from bci_online.service.schemas import CalibrationPlan
from bci_online.service.tasks.cueing import schedule
from bci_online.streams.outlets import marker_outlet
from tests.helpers import COMMAND, ROOT, Sender, Service, free_port, running, unique, wait_for
from tests.page.browsing import HTML, in_sight, visit


def test_cues_are_balanced_and_shuffled():
    cues = schedule(CalibrationPlan(directions={"L", "R"}, trials=20))
    assert Counter(cues) == {"L": 20, "R": 20, "rest": 20} and cues != cues[:3] * 20


def test_the_journey_from_no_model_through_a_calibration(keep, page):
    name = unique(HTML)
    service = keep(Service())
    headset = keep(running(*COMMAND, "simulate", "--name", name, "--lsl-name", service.name))
    page.add_init_script(
        "window.said = []; speechSynthesis.speak = (speech) => said.push(speech.text)"
    )
    page.goto(service.url)
    page.get_by_role("button", name=name).click()
    expect(page.locator("#advice")).to_contain_text("All 16 electrodes look good")

    page.get_by_role("link", name="Models").click()
    for field, value in {
        "trials": "6",
        "cue-s": "3",
        "break-s": "0.25",
        "model-name": "mine",
    }.items():
        page.fill(f"#{field}", value)
    page.keyboard.press("Enter")
    expect(page.locator("#cue-step")).to_contain_text("Trial 2 of 18")
    page.click("#cue-pause")
    expect(page.locator("#cue-word")).to_have_text("Paused")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("#result")).to_contain_text(
        "of 12 held-out trials were right", timeout=200_000
    )
    assert {"Left", "Right", "Rest"} <= set(page.evaluate("said"))
    assert service.status()["model"]["name"] == "mine" and service.metric("bci_gaps_total") == 0
    assert read_recording(service.folder / "data/mine.xdf").summary()["marker_counts"]["pause"] == 1

    page.get_by_role("link", name="Start driving").click()
    recommended = service.status()["model"]["recommended_scheme"]
    expect(page.locator(f"#scheme-{recommended}")).to_have_attribute("aria-pressed", "true")
    page.check("#speak-pointer"), page.click("#scheme-scan"), page.evaluate("said.length = 0")
    assert set(wait_for(lambda: page.evaluate("said"), 60)) <= {"Up", "Right", "Down", "Left"}

    headset.kill()
    expect(page.locator("#reason")).to_contain_text("No signal")
    expect(page.locator("#command")).to_have_text("■ STOP")
    assert page.locator("main img").count() == 0


@pytest.mark.parametrize("token", ["open-sesame", "сезам откройся"], ids=["plain", "cyrillic"])
def test_a_mistyped_token_locks_nothing_and_the_page_outlives_a_restart(page, token):
    words, port = ("--token", token), free_port()
    with Service(*words, port=port) as service:
        page.goto(service.url)
        page.fill("#token", "не тот "), page.keyboard.press("Enter")
        expect(page.locator("#error")).to_contain_text("not the token")
        page.click("#stop")
        expect(page.locator("#stop-failed")).to_contain_text("needs its token")
        page.fill("#token", f"{token} "), page.keyboard.press("Enter")
        expect(page.locator("#resume")).to_be_visible()
        expect(page.locator("#stop-failed")).to_be_hidden()
        page.reload(), page.click("#resume")
        expect(page.locator("#resume")).to_be_hidden()
    in_sight(page, "#offline"), in_sight(page, "#stop")
    with Service(*words, port=port):
        expect(page.locator("#link")).to_contain_text("No signal")


def test_markers_stay_text_and_a_dead_device_shows(keep, page):
    sender = keep(Sender())
    markers, output = marker_outlet(f"{sender.name}-markers"), "serial:///dev/no-such-port"
    service = keep(Service("--model", "synthetic-elm", "--stream", sender.name, "--output", output))
    page.goto(service.url)
    expect(page.locator("#command")).to_have_text("← Left")
    expect(page.locator("#warnings")).to_contain_text(output)
    markers.push_sample([HTML])
    expect(page.locator("#true-cue")).to_have_text(HTML)
    sender.spoil = lambda chunk: chunk * ([[1]] * 15 + [[0]])
    visit(page, "setup")
    expect(page.locator("#advice")).to_contain_text("P4: it is flat")


def test_the_example_page(keep, page):
    sender, site = keep(Sender()), f"http://127.0.0.1:{(port := free_port())}"
    keep(
        running(
            sys.executable, "-m", "http.server", port, "-b", "127.0.0.1", "-d", ROOT / "examples"
        )
    )
    service = keep(
        Service("--model", "synthetic-elm", "--stream", sender.name, "--allow-origin", site)
    )
    page.goto(f"{site}/browser_client.html?port={service.port}")
    expect(page.locator("#command")).to_have_text("L")


def test_anyone_is_offered_to_a_stream_that_fits_and_one_imagery_can_be_planned(keep, page):
    unfit, fit = keep(Sender(labels=["AF3", "F7"])), keep(Sender(labels=["C3", "Cz", "C4"]))
    page.goto(keep(Service()).url)
    page.get_by_role("button", name=unfit.name).click()
    expect(page.locator("#stream-state")).to_contain_text("2 channels at")
    expect(page.locator("#offer")).to_be_hidden()
    page.click("g[data-label='F7']")
    page.get_by_text("Channel names, unit and rate").click()
    page.fill("#channel-names", "AF4,F7"), page.fill("#rate", "128"), page.keyboard.press("Enter")
    expect(page.locator("g[data-label='AF4']")).to_be_visible()
    page.get_by_role("button", name=fit.name).click()
    expect(page.locator("#channel-names")).to_have_value("")
    expect(page.locator("#rate")).to_have_value("")
    page.get_by_role("button", name="Take back F7").click()
    expect(page.locator("#absent")).to_be_hidden()
    expect(page.locator("#offer")).to_contain_text("expect a first taste")
    page.click("#try-anyone")
    expect(page.locator("#settling")).to_be_visible()
    expect(page.locator("#expect")).to_contain_text("It uses C3, Cz, C4.")
    expect(page.locator("#facts")).to_contain_text("On other people")

    visit(page, "calibrate")
    page.uncheck("#plan input[value='L']"), page.click("#begin")
    expect(page.locator("#cue-step")).to_contain_text("of 24")


def test_a_board_is_connected_from_the_page(keep, page):
    service = keep(Service())
    page.goto(service.url)
    page.select_option("#board", "cyton-daisy")
    page.select_option("#board-wiring", "imagery")
    page.fill("#board-port", "COM99" if sys.platform == "win32" else "/dev/no-dongle")
    page.click("#board-form > button")
    expect(page.locator("#stream-state")).to_contain_text("is not plugged in")
    assert "sensorimotor-16" in (service.folder / "data/streams.json").read_text()
    page.select_option("#board", "synthetic")
    expect(page.locator("#board-port")).to_be_hidden()
    page.click("#board-form > button")
    expect(page.locator("#stream-state")).to_contain_text("synthetic: 16 channels at 250 Hz")
    page.click("#disconnect")
    expect(page.locator("#disconnect")).to_be_hidden()
    wait_for(lambda: service.status()["stream"] is None)
