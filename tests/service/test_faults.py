"""Each fault: no crash, no move from bad signal, a status that says why, and recovery."""

import signal
import socket
import sys
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from websockets.sync.client import connect

from bci_online.names import SENSORIMOTOR_16
from bci_online.service.core import Service as Core
from bci_online.service.core import Settings
from bci_online.service.web.status import status_of
from bci_online.streams import acquisition
from bci_online.streams.lsl import now
from tests.helpers import Sender, Service, because, cli, moving, udp_listener, unique, wait_for


@pytest.fixture
def rig(keep):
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
    inbox.next(moving)
    return sender, service, inbox, device


def assert_stops(rig, reasons, words):
    """Within a second of signal, and for as long as the fault lasts.

    A silence has no signal to go by, and the clock would only measure how busy the computer is. So
    there, no move may come of anything after the last sample; the next test times the STOP itself.
    """
    _, service, inbox, device = rig
    start = now()
    first = inbox.next(because(*reasons))
    wait_for(lambda: words in service.status()["message"] and device.items[-1] == b"STOP\n")
    stopped = len(device.items)
    wait_for(lambda: len(device.items) > stopped + 1 and len(inbox.items) > first + 1)
    assert max(decision["lsl_time"] for decision in filter(moving, inbox.items)) < start + 1
    assert not any(map(moving, inbox.items[first:])) and set(device.items[stopped:]) == {b"STOP\n"}


@pytest.mark.parametrize("fault", ["silent", "gone"])
def test_stop_comes_within_a_second_of_the_last_sample(keep, model, tmp_path, monkeypatch, fault):
    """By a clock of the test's own, which stands still unless it is moved."""
    clock = SimpleNamespace(monotonic=lambda: 1e9, sleep=time.sleep)
    monkeypatch.setattr(acquisition, "time", clock)
    sender = keep(Sender(speed=4))
    service = keep(closing(Core(Settings(tmp_path, model, sender.name, lsl_name=unique()))))
    wait_for(lambda: service.publisher.last and service.publisher.last.command == "L")
    if fault == "silent":
        sender.silent = True
        time.sleep(0.3)
        wait_for(lambda: service.acquisition.newest_stamp >= sender.last_stamp - 1e-3)
        service.live.call(lambda: None)
        assert service.publisher.last.command == "L"  # a Bluetooth burst may take a while
        clock.monotonic = lambda: 1e9 + 0.8
    else:
        sender.__exit__()
    wait_for(lambda: service.publisher.last.reason == "no_signal")
    assert service.publisher.last.command == "STOP"


def test_bad_signal(rig):
    sender, service, inbox, _ = rig
    rail = np.where(np.arange(16)[:, None] < 5, 187_500, 0)  # too many to go on without
    faults = [
        (lambda chunk: chunk * np.nan, "not numbers"),
        (lambda chunk: np.where(rail, np.inf, chunk), "it sends no numbers"),
        (lambda chunk: np.where(rail, rail, chunk), "it is at the amplifier's limit"),
        (lambda chunk: np.full_like(chunk, 12), "flat"),
    ]
    for sender.spoil, words in faults:
        assert_stops(rig, ("gap", "bad_channel"), words)
        sender.spoil = np.copy
        inbox.next(moving)
    sender.spoil = lambda chunk: chunk / 1e6
    wait_for(
        lambda: any("set it to V in Set-up" in warning for warning in service.status()["warnings"])
    )


@pytest.mark.slow
def test_silence_and_a_clock_that_jumps_back(rig):
    sender, service, inbox, device = rig
    sender.silent = True
    assert_stops(rig, ["no_signal"], "open but silent")
    sender.silent = False
    inbox.next(because("gap")), inbox.next(moving)
    sender.shift_s = -100
    assert_stops(rig, ["gap"], "jumped back")
    device.next(lambda line: line == b"L\n")
    assert service.metric("bci_gaps_total") >= 2


@pytest.mark.slow
def test_the_sender_restarts_with_the_same_or_another_layout(rig):
    sender, service, inbox, _ = rig
    sender.__exit__()
    assert_stops(rig, ["no_signal"], "was lost")
    with Sender(sender.name):
        inbox.next(because("gap")), inbox.next(moving)
    with Sender(sender.name, ["AF3", "F7"]):
        wait_for(lambda: service.status()["state"] == "mismatch")
        assert "lacks FC3" in service.status()["message"]
        inbox.next(because("bad_channel"))
    with Sender(sender.name, [*SENSORIMOTOR_16[::-1], "Oz"]):
        inbox.next(lambda decision: decision["command"] == "L")


@pytest.mark.slow
def test_two_streams_with_one_name(keep):
    name = unique()
    first, second = keep(Sender(name)), keep(Sender(name))
    service = keep(Service("--model", "synthetic-elm", "--stream", name))
    wait_for(lambda: "2 streams are called" in service.status()["message"])
    assert service.status()["stream"] is None
    first.__exit__()
    inbox = service.listen()
    inbox.next(moving)

    keep(Sender(name))  # someone else's headset, which must not take over
    wait_for(lambda: any("also called" in warning for warning in service.status()["warnings"]))
    second.__exit__()
    lost = inbox.next(because("no_signal"))
    time.sleep(5)
    assert {decision["reason"] for decision in inbox.items[lost:]} == {"no_signal"}
    service.http.put("/api/stream", json={"stream": name})
    inbox.next(moving)


@pytest.mark.slow
def test_a_wrong_rate_is_reported(keep):
    service = keep(Service("--stream", keep(Sender()).name, "--rate", 250))
    wait_for(lambda: "states 250 Hz, but 12" in " ".join(service.status()["warnings"]))


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
@pytest.mark.slow
def test_after_a_stall_it_catches_up_and_devices_get_no_backlog(rig):
    _, service, inbox, device = rig
    service.process.send_signal(signal.SIGSTOP)
    time.sleep(4)
    lines, decisions = len(device.items), len(inbox.items)
    service.process.send_signal(signal.SIGCONT)
    wait_for(lambda: any(decision["stale"] for decision in inbox.items[decisions:]))
    inbox.next(lambda decision: moving(decision) and not decision["stale"])
    sent, made = device.items[lines:], inbox.items[decisions:]
    assert sum(decision["stale"] for decision in made) > 20
    assert service.metric("bci_stale_decisions_total") > 20
    fresh_moves = sum(moving(decision) and not decision["stale"] for decision in made)
    assert sum(line != b"STOP\n" for line in sent) <= fresh_moves + 4
    # On waking, it may find the stream silent and say STOP before the backlog arrives.
    samples = [decision["sample"] for decision in inbox.items if decision["reason"] != "no_signal"]
    assert set(np.diff(samples)) == {16}


@pytest.mark.slow
def test_a_client_that_never_reads_and_500_that_come_and_go(keep):
    sender = keep(Sender())
    service = keep(Service("--model", "synthetic-elm", "--stream", sender.name, "--hop", 1 / 128))
    inbox, deaf = service.listen(), keep(socket.socket())
    deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    deaf.connect(("127.0.0.1", service.port))
    deaf.sendall(
        b"GET /ws?topics=decision,signal HTTP/1.1\r\nHost: localhost\r\n"
        b"Upgrade: websocket\r\nConnection: Upgrade\r\n"
        b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
    )
    inbox.next(moving)
    for _ in range(10):
        crowd = [connect(service.ws, max_queue=None, proxy=None).__enter__() for _ in range(50)]
        assert all("decision" in client.recv(10) for client in crowd)
        for k, client in enumerate(crowd):
            client.socket.shutdown(socket.SHUT_RDWR) if k % 2 else client.close()
    wait_for(lambda: service.metric('bci_dropped_messages_total{to="websocket"}') > 0)
    wait_for(lambda: service.status()["clients"] <= 2)
    assert set(np.diff([decision["seq"] for decision in inbox.items])) == {1}
    service.process.terminate()
    assert service.process.wait(30) == 0


@pytest.mark.slow
def test_the_port_in_use(keep):
    port = keep(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    assert f"Port {port} is in use" in cli("run", "--port", port, status=2).stderr


@pytest.mark.slow
def test_an_internal_error_and_a_recipe_that_cannot_keep_up(keep, model, tmp_path, monkeypatch):
    sender, (port, device) = keep(Sender()), keep(udp_listener())
    settings = Settings(
        tmp_path, model, sender.name, outputs=[f"udp://127.0.0.1:{port}"], lsl_name=unique()
    )
    service, works = keep(closing(Core(settings))), type(model).votes
    device.next(lambda line: line == b"L\n")
    monkeypatch.setattr(type(model), "votes", lambda *_: 1 / 0)
    wait_for(lambda: status_of(service).state == "error" and device.items[-1] == b"STOP\n")

    monkeypatch.setattr(type(model), "votes", lambda *given: time.sleep(0.3) or works(*given))
    wait_for(lambda: any("hops are skipped" in warning for warning in status_of(service).warnings))
    time.sleep(4)
    assert status_of(service).state == "decoding"
    wait_for(lambda: (service.publisher.last.latency_ms or np.inf) < 800)  # it does not fall behind
