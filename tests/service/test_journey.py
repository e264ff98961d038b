"""Two people share a headset for a day, in a real browser, on a real person's trials."""

import pytest
from playwright.sync_api import expect

from tests.helpers import Service, decoded, free_port, udp_listener, unique, wait_for
from tests.page.browsing import DESKTOP, PHONE, cut_off, picture, visit

ZOE, BOB = "Zoë <b>O'Neil", "Bob"
KEYS = {"L": "ArrowLeft", "R": "ArrowRight"}
SEED = 1


def game(service):
    return service.http.get("/api/game").json()


def practise(page, name, imageries):
    visit(page, "practise")
    page.fill("#person", name), page.keyboard.press("Enter")
    expect(page.locator("#who")).to_have_text(name)
    expect(page.locator("#round-begin")).to_be_enabled()
    expect(page.locator("#round-lines")).to_be_empty()
    expect(page.locator("#progress")).to_be_hidden()
    for cue in "LR":
        page.set_checked(f"#round input[value='{cue}']", cue in imageries)
    if not page.is_visible("#round-trials"):
        page.get_by_text("Timing", exact=True).click()
    for field, value in {"trials": "6", "cue-s": "3.5", "break-s": "0.5"}.items():
        page.fill(f"#round-{field}", value)
    page.get_by_role("button", name="Start the first round").click()
    page.wait_for_function(  # at each frame, since the words may be up for only a moment
        "() => document.getElementById('feedback-words').textContent.includes('That is it')",
        timeout=120_000,
    )
    picture(page, "round")
    expect(page.locator("#round-lines")).to_contain_text("Round 1 is saved", timeout=200_000)
    expect(page.locator("#by-round")).to_contain_text("%")
    page.set_viewport_size(PHONE)
    assert cut_off(page) == []
    page.set_viewport_size(DESKTOP)
    picture(page, "progress")


def steer(page, service, scheme, imagine):
    """Plays until one of the person's own rounds is right, and gives their score."""
    visit(page, "drive")
    expect(page.locator("#score-whose")).not_to_be_empty()
    assert game(service)["history"] == []
    page.click(f"#scheme-{scheme}")
    expect(page.locator(f"#scheme-{scheme}")).to_have_attribute("aria-pressed", "true")
    page.click("#resume")

    def won():
        now = game(service)
        imagine(now, service.status()["decision"])
        return now["score"]["player"] == "user" and now["score"]["right"]

    wait_for(won, 200)
    picture(page, f"drive-{scheme}")
    page.keyboard.press("Space")
    expect(page.locator("#resume")).to_be_visible()
    return game(service)["score"]


@pytest.mark.timeout(900)
def test_two_people_practise_steer_and_find_their_scores_and_the_recording_decodes_alike(
    keep, page, data, tmp_path
):
    # Real movements, which are clearer than imagined ones: a test must not depend on luck.
    person = [data / f"physionet-hands/S007/S007R{run:02}.edf" for run in (3, 7, 11)]
    words = "--from", *person, "--seed", SEED, "--data-dir", tmp_path, "--lsl-name", unique()
    (device_port, device), port, file = keep(udp_listener()), free_port(), tmp_path / "day.xdf"
    more = "--record", file, "--output", f"udp://127.0.0.1:{device_port}"
    held, scores = None, {}

    def by_keys(now, _):
        nonlocal held
        if (key := KEYS.get(now["asked"])) != held:
            held and page.keyboard.up(held)
            key and page.keyboard.down(key)
            held = key

    def by_the_api(now, decision):
        x, y = now["arena"]["targets"].get(now["asked"], (now["x"], now["y"]))
        gains = {"R": x - now["x"], "L": now["x"] - x, "U": y - now["y"], "D": now["y"] - y}
        go = now["asked"] and decision["pointer"] == max(gains, key=gains.get)
        service.http.post("/api/demo/imagine", json={"cue": "R" if go else "rest", "seconds": 1})

    with Service(*words, *more, verb="demo", port=port) as service:
        client = service.listen()
        page.set_viewport_size(DESKTOP)
        page.goto(service.url)
        practise(page, ZOE, "LR")
        scores[ZOE] = steer(page, service, "direct", by_keys)
        by_keys({"asked": None}, None)

        stopped = wait_for(lambda: device.items[-1] == b"STOP\n" and len(device.items))
        practise(page, BOB, "R")
        expect(page.locator("#imageries")).to_contain_text("The right hand")
        expect(page.locator("#imageries")).not_to_contain_text("left")
        expect(page.locator("#rhythms")).to_contain_text("The right hand, mu")
        assert set(device.items[stopped:]) == {b"STOP\n"}
        scores[BOB] = steer(page, service, "scan", by_the_api)
        assert f"{game(service)['rounds'][-1]['asked']}\n".encode() in device.items[stopped:]
        service.process.terminate(), service.process.wait(60)

    with Service(*words, verb="demo", port=port) as service:
        service.http.post("/api/pause")  # so that no round is added while they look
        for name, scheme in ((ZOE, "direct"), (BOB, "scan")):
            score = scores[name]
            visit(page, "practise")
            page.get_by_role("button", name=name).click()
            expect(page.locator("#who")).to_have_text(name)
            visit(page, "drive")
            expect(page.locator("#score-whose")).to_have_text(
                f"{name}’s score, on recorded trials."
            )
            expect(page.locator("#score")).to_have_text(str(score["right"]))
            expect(page.locator("#score-time")).to_have_text(f"{int(score['seconds'] + 0.5)} s")
            assert game(service)["score"] == score and score["schemes"] == [scheme]
            status = service.status()
            assert (status["scheme"], status["profile"]["rounds"]) == (scheme, 1)

    sent = {decision["seq"]: decision["command"] for decision in client.items}
    again = {decision["seq"]: decision["command"] for decision in decoded(file)}
    assert len(sent) > 1000 and len(set(sent.values())) >= 2
    assert {seq: again.get(seq) for seq in sent} == sent
