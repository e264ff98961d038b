import signal
import time

import numpy as np
import pytest

from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from tests.helpers import (
    COMMAND,
    Sender,
    Service,
    because,
    decoded,
    inlet,
    moving,
    running,
    save_xdf,
    slow,
    udp_listener,
    unique,
    wait_for,
)


def essence(decision):
    return [
        decision[key] for key in ("seq", "sample", "command", "intent", "reason", "probabilities")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["anyone", "physionet-s002-svm"])
def test_a_replay_gives_what_decode_prints(keep, physionet, model, tmp_path):
    name, record = unique(), tmp_path / "live.xdf"
    service = keep(Service("--model", model, "--stream", name, "--record", record))
    inbox, commands = service.listen(), inlet(f"{service.name}-commands")
    probabilities = inlet(f"{service.name}-probabilities")
    assert (
        keep(running(*COMMAND, "replay", physionet(12), "--name", name, "--speed", 10)).wait() == 0
    )
    expected = decoded(physionet(12), "--model", model)
    count = len(expected)
    assert count > 950 and any(map(moving, expected))
    assert list(map(essence, inbox.items[:count])) == list(map(essence, expected))
    assert inbox.items[count]["reason"] == "no_signal"
    assert [row[0] for row in commands.pull_chunk(5, count)[0]] == [d["command"] for d in expected]
    assert probabilities.info().get_channel_labels() == list("UDLR")
    first = next(filter(None, (decision["probabilities"] for decision in expected)))
    assert probabilities.pull_sample(5)[0] == pytest.approx([first.get(d, 0) for d in "UDLR"])

    service.process.terminate()
    service.process.wait()
    assert list(map(essence, decoded(record, "--model", model))) == list(map(essence, expected))
    original = read_recording(physionet(12)).markers
    assert [(m.sample, m.text) for m in read_recording(record).markers] == [
        (m.sample, m.text) for m in original
    ]


@pytest.mark.slow
def test_the_replay_may_start_first(keep, tmp_path):
    name, path = unique(), save_xdf(synthetic_recording(1), tmp_path / "a.xdf")
    player = keep(running(*COMMAND, "replay", path, "--name", name, "--speed", 10))
    time.sleep(3)
    service = keep(Service("--model", "synthetic-elm", "--stream", name))
    assert player.wait() == 0
    wait_for(lambda: service.status()["decision"]["sample"] == 36 * 128)


@pytest.mark.parametrize("number", [signal.SIGINT, slow(signal.SIGTERM)])
def test_a_signal_stops_everything_and_ends_the_service(keep, number):
    sender, (port, device) = keep(Sender()), keep(udp_listener())
    service = keep(
        Service(
            "--model",
            "synthetic-elm",
            "--stream",
            sender.name,
            "--output",
            f"udp://127.0.0.1:{port}",
        )
    )
    inbox = service.listen()
    device.next(lambda line: line == b"L\n")
    service.process.send_signal(number)
    assert service.process.wait(30) == 0
    wait_for(lambda: device.items[-1] == b"STOP\n" and inbox.items[-1]["reason"] == "shutdown")


@pytest.mark.slow
def test_pause_sensitivity_models_metrics_and_schemas(keep):
    sender = keep(Sender())
    service = keep(Service("--model", "synthetic-elm", "--stream", sender.name, "--paused"))
    inbox, http = service.listen(), service.http
    inbox.next(lambda decision: decision["probabilities"])
    assert {decision["reason"] for decision in inbox.items} == {"paused"}
    http.post("/api/resume")
    inbox.next(moving)
    assert http.put("/api/sensitivity", json={"sensitivity": 0}).json()["sensitivity"] == 0
    inbox.next(because("uncertain"))
    assert (
        http.put(
            "/api/sensitivity",
            content='{"sensitivity": NaN}',
            headers={"content-type": "application/json"},
        ).status_code
        == 422
    )
    status = http.put("/api/model", json={"name": "physionet-s002-svm"}).json()
    assert "fits one head" in status["warnings"][0]
    inbox.next(because("warming_up"))
    assert [decision["seq"] - inbox.items[0]["seq"] for decision in inbox.items[:40]] == list(
        range(len(inbox.items[:40]))
    )
    assert service.metric('bci_stage_seconds_count{stage="classify"}') > 0
    schemas = http.get("/openapi.json").json()["components"]["schemas"]
    assert {"Decision", "Status", "CueMessage", "SignalMessage"} <= schemas.keys()
    assert "cdn" not in http.get("/docs").text


@pytest.mark.slow
def test_a_live_baseline_undoes_changed_gains(keep):
    sender = keep(Sender())
    sender.spoil = lambda chunk: chunk * 0.4
    service = keep(Service("--model", "synthetic-elm", "--stream", sender.name))
    service.listen().next(because("warming_up"))
    assert service.http.post("/api/baseline", json={"seconds": 10}).json()["state"] == "paused"
    wait_for(lambda: service.status()["baseline"]["state"] == "done")
    status = service.status()
    assert status["model"]["recentred"] and "scaled by 2." in status["baseline"]["message"]
    assert {"name": status["model"]["name"], "bundled": False} in service.http.get(
        "/api/models"
    ).json()


@pytest.mark.slow
def test_the_status_tells_of_settling_hum_and_an_electrode_left_out(keep):
    sender = keep(Sender())
    service = keep(Service("--stream", sender.name))
    offer = wait_for(lambda: service.status()["anyone"])
    assert len(offer["channels"]) == 16 and "first taste" in offer["verdict"][0]
    service.http.put("/api/model", json={"name": "anyone"})
    wait_for(lambda: "settling" in service.status()["message"])
    assert service.status()["settling"] and service.status()["model"] == offer

    def hum_on_fc3_and_p4_flat(chunk):
        chunk[0] += 400 * np.sin(2 * np.pi * 50 / 128 * (sender.sent + np.arange(4)))
        chunk[15] = 0
        return chunk

    sender.spoil = hum_on_fc3_and_p4_flat
    service.listen().next(lambda d: d["left_out"] == ["P4"] and d["probabilities"])
    status = service.status()
    assert status["left_out"] == ["P4"] and wait_for(lambda: "without P4" in service.log)
    assert "without P4" in status["warnings"][0] and "hum on FC3." in status["warnings"][1]
    assert status["stream"]["quality"][0]["state"] == "hum"
    sender.spoil = np.copy
    wait_for(lambda: not service.status()["warnings"] and "Using P4 again" in service.log)
