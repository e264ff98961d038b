"""Schemes, profiles and set-up, through the API and the page."""

import signal
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from bci_online.recordings.synthetic import synthetic_recording
from bci_online.sources.montage import PRESETS
from tests.helpers import (
    COMMAND,
    ROOT,
    Sender,
    Service,
    moving,
    outlet,
    running,
    save_xdf,
    udp_listener,
    unique,
    wait_for,
)

QUICK = {"trials": 5, "cue_s": 2.5, "break_s": 0.25}


@pytest.mark.slow
def test_a_scheme_reaches_the_devices_and_a_pause_holds_its_pointer(keep):
    sender, (port, device) = keep(Sender()), keep(udp_listener())
    words = "--stream", sender.name, "--output", f"udp://127.0.0.1:{port}", "--scheme", "scan"
    service = keep(Service("--model", "synthetic-elm", *words))
    inbox, http = service.listen(), service.http
    move = inbox.items[inbox.next(lambda decision: moving(decision) and decision["intent"] == "L")]
    assert move["command"] == move["pointer"]
    wait_for(lambda: f"{move['command']}\n".encode() in device.items)

    assert "Choose from" in http.put("/api/scheme", json={"scheme": "spin"}).json()["detail"]
    http.post("/api/pause")
    assert http.put("/api/scheme", json={"scheme": "turn-go"}).json()["scheme"] == "turn-go"
    first = inbox.next(lambda decision: decision["intent"] == "L")
    wait_for(lambda: len(inbox.items) > first + 30)
    assert {(d["command"], d["pointer"]) for d in inbox.items[first + 2 :]} == {("STOP", "U")}
    http.post("/api/resume")
    inbox.next(lambda decision: decision["pointer"] == "R" and decision["reason"] == "turning")

    client = [sys.executable, ROOT / "examples/websocket_client.py", service.ws]
    with running(*client, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as example:
        example.stdout.readline(), service.process.send_signal(signal.SIGTERM)
        said, errors = example.communicate(timeout=30)
    assert said.endswith("STOP closed\n") and not errors


def test_names_are_applied_by_enter_and_kept_and_a_crash_loses_only_its_round(keep, page, tmp_path):
    sending = outlet(name := unique(), 16)
    with Service("--data-dir", tmp_path, "--stream", name) as service:
        page.goto(service.url)
        page.get_by_text("Channel names, unit and rate").click()
        page.fill("#channel-names", "cyton-daisy"), page.keyboard.press("Enter")
        expect(page.locator("#warnings")).to_contain_text(
            "Only C3 and C4 lie over the motor cortex"
        )
    with Service("--data-dir", tmp_path, "--stream", name) as service:
        wait_for(lambda: service.status()["stream"])
        slip = service.http.put("/api/stream", json={"stream": name, "channel_names": "C3,C4"})
        assert "gives 2 names" in slip.json()["detail"]
        stream = service.status()["stream"]
        assert ",".join(stream["channels"]) == PRESETS["cyton-daisy"]
        del sending
        service.http.put("/api/stream", json={"stream": keep(Sender()).name})
        wait_for(lambda: service.status()["state"] == "no_model")
        assert "No profile" in service.http.post("/api/practice", json={}).json()["detail"]
        service.http.post("/api/profiles", json={"name": "Ann"})
        assert service.http.put("/api/electrodes", json={"without": ["O9"]}).status_code == 400
        service.http.put("/api/electrodes", json={"without": ["p4"]})
        service.http.post("/api/practice", json=QUICK)
        wait_for(lambda: service.status()["practice"]["message"] == "Trial 1 of 15")
    with Service("--data-dir", tmp_path) as service:
        status = service.http.put("/api/profile", json={"name": "Ann"}).json()
        assert (status["without"], status["profile"]["rounds"]) == (["P4"], 0)
        wait_for(lambda: service.status()["state"] == "decoding")


def test_traces_are_filtered_alpha_is_found_and_a_failed_calibration_replaces_nothing(keep, page):
    sender = keep(Sender())  # it ignores the cues
    sender.spoil = lambda x: (
        x + 9000 + 15 * np.sin(2 * np.pi * 50 / 128 * (sender.sent + np.arange(4)))
    )
    service = keep(Service("--model", "synthetic-elm", "--stream", sender.name))
    signals = service.listen("?topics=signal")
    page.goto(f"{service.url}/#setup")
    page.click("#alpha")
    expect(page.locator("#alpha-result")).to_contain_text("The headset picks up your brain")
    filtered = np.concatenate([message["filtered_uv"][0] for message in signals.items])[-512:]
    assert np.abs(np.fft.rfft(filtered))[[0, 200]].max() / 512 < 1
    assert np.argmax(signals.items[-1]["spectrum_db"][20:]) + 21 == 50

    page.click("nav a[href='#calibrate']"), page.uncheck("#plan input[value='L']")
    for field, value in {
        "trials": "5",
        "cue-s": "2.5",
        "break-s": "0.25",
        "model-name": "me",
    }.items():
        page.fill(f"#{field}", value)
    sender.spoil = lambda x: (
        20 * np.sin(np.arange(1, 17)[:, None] * np.pi / 32 * (sender.sent + np.arange(4)))
    )
    page.click("#begin")
    expect(page.locator("#result-title")).to_have_text(
        "This model cannot steer yet", timeout=200_000
    )
    assert service.status()["model"]["name"] == "synthetic-elm"
    expect(page.locator("#result-drive")).to_be_hidden()
    with page.expect_request("**/api/calibration") as request:
        page.click("#result-more")
    assert (request.value.post_data_json["name"], request.value.post_data_json["add_to"]) == (
        "me 2",
        ["me"],
    )
    assert "directions" not in request.value.post_data_json
    expect(page.locator("#cue-step")).to_contain_text("of 10")
    page.click("#cue-abort")
    expect(page.locator("#result-title")).to_have_text("Calibration aborted")
    page.reload()  # and the form has left and right again
    expect(page.locator("#calibrations")).to_contain_text("me (right)")
    page.click("#more")
    expect(page.locator("#cue-step")).to_contain_text("of 24")


def test_a_replay_is_tallied_and_its_end_is_no_fault(keep, page, tmp_path):
    name, file = unique(), save_xdf(synthetic_recording(1, seed=7), tmp_path / "a.xdf")
    service = keep(Service("--model", "synthetic-elm", "--stream", name))
    page.goto(service.url)
    expect(page.locator("#reason")).to_contain_text("Waiting")
    keep(running(*COMMAND, "replay", file, "--name", name, "--speed", 2))
    expect(page.locator("#replay-title")).to_have_text("The replay has ended", timeout=90_000)
    tally = page.inner_text("#tally")
    assert "0 wrong" in tally and "Imagery: 0 right" not in tally
    page.reload()  # the service has the whole tally
    expect(page.locator("#tally")).to_have_text(tally)
    expect(page.locator("#reason")).to_have_text(f"The replay {name!r} has ended.")
