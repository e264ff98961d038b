import json
import re
import subprocess
import sys

import httpx
import pytest
from websockets.sync.client import connect

from tests.helpers import (
    COMMAND,
    ROOT,
    Sender,
    Service,
    free_port,
    moving,
    running,
    unique,
    wait_for,
)


@pytest.mark.parametrize("flags", [[], ["-DESP32"]])
def test_the_car_sketch(program, tmp_path, flags):
    words = [
        program("g++", "clang++"),
        "-std=c++11",
        "-Wall",
        "-Werror",
        *flags,
        f"-I{ROOT}/examples/car",
    ]
    subprocess.run(
        [*words, ROOT / "tests/project/car_test.cpp", "-o", tmp_path / "car"], check=True
    )
    assert subprocess.run(tmp_path / "car").returncode == 0


@pytest.mark.slow
def test_the_python_clients(keep):
    service = keep(Service("--model", "synthetic-elm", "--stream", keep(Sender()).name))
    for script, target in (
        ("websocket_client", service.ws),
        ("lsl_client", f"{service.name}-commands"),
    ):
        with running(
            sys.executable, ROOT / f"examples/{script}.py", target, stdout=subprocess.PIPE
        ) as client:
            assert any(line.strip() == b"L" for line in client.stdout)


@pytest.mark.slow
def test_from_mne_through_a_comparison_to_a_live_service(keep, physionet, tmp_path):
    stream, port, log = unique(), free_port(), tmp_path / "log"
    words = ROOT / "examples/from_mne.py", physionet(4).parent, "--stream", stream, "--port", port
    file = keep(log.open("w"))
    example = keep(running(sys.executable, *words, stdout=file, stderr=file))
    wait_for(lambda: "dashboard is at" in log.read_text() or example.poll() is not None, 250)
    said = log.read_text()
    assert re.search(r"pyRiemann's MDM +30 +\d+\.\d %", said), said
    with connect(f"ws://127.0.0.1:{port}/ws", proxy=None) as client:
        keep(running(*COMMAND, "replay", physionet(12), "--name", stream, "--speed", 4))
        assert any(moving(json.loads(client.recv(60))) for _ in range(950))
    status = httpx.get(f"http://127.0.0.1:{port}/api/status", trust_env=False).json()
    assert status["model"]["recipe"] == "BandPass + Covariances + MDM"


def test_the_game_is_steered_to_a_star_and_stops_without_the_service(keep, page):
    from playwright.sync_api import expect

    origin = f"http://127.0.0.1:{(port := free_port())}"
    words = "-m", "http.server", port, "--bind", "127.0.0.1", "--directory", ROOT / "examples"
    keep(running(sys.executable, *words))
    service = keep(
        Service("--allow-origin", origin, "--lsl-name", unique(), "--seed", 1, verb="demo")
    )
    page.goto(f"{origin}/game.html?port={service.port}")
    expect(page.locator("#demo")).to_contain_text("synthetic")
    assert service.status()["devices"] == 1
    service.http.post("/api/profiles", json={"name": "Ann"})
    expect(page.locator("#resume")).to_be_visible()
    expect(page.locator("#state")).to_have_text(service.status()["holds"][0]["detail"])
    page.click("#resume")

    page.keyboard.down("ArrowLeft"), page.keyboard.press("ArrowUp")
    for _ in range(8):  # the key that is still down is renewed for longer than one call lasts
        renewal = page.wait_for_event("request", lambda request: request.method == "POST")
    assert renewal.post_data_json["cue"] == "L"
    page.keyboard.up("ArrowLeft")
    held = None

    def steer():
        nonlocal held
        right, down = page.evaluate("[star.x - dot.x, star.y - dot.y]")
        across, along = "Right" if right > 0 else "Left", "Down" if down > 0 else "Up"
        if (key := f"Arrow{across if abs(right) > abs(down) - 25 else along}") != held:
            page.keyboard.up(held or key)
            page.keyboard.down(held := key)
            page.wait_for_timeout(1500)
        return page.locator("#score").inner_text() != "0"

    wait_for(steer, 200)
    page.keyboard.press("Space")
    wait_for(lambda: service.status()["paused"])
    service.process.kill()
    expect(page.locator("#state")).to_contain_text(f"--allow-origin {origin}")
    assert page.evaluate("step()") == [0, 0]
