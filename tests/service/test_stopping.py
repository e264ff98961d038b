"""A STOP that always stops, and holds that only their owner lets go."""

import threading
from contextlib import suppress

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.frames import Frame, Opcode
from websockets.sync.client import connect

from bci_online.service.live import loop, protocol
from bci_online.service.tasks import alpha_check
from tests.helpers import Sender, Service, moving, wait_for


def reasons(status):
    return [hold["reason"] for hold in status["holds"]]


def now_and_then(sample):
    """An imagery that never ends is soon taken for rest."""
    return "L" if sample // 512 % 2 else "rest"


@pytest.fixture
def rig(keep, serve, model):
    sender = keep(Sender(speed=4))
    rig = serve(model, sender.name)
    sender.spoil = lambda chunk: setattr(sender, "imagining", now_and_then(sender.sent)) or chunk
    rig.until(lambda status: status["decision"] and moving(status["decision"]))
    return rig


def test_a_websocket_device_is_held_at_a_change_of_person_and_after_a_task(rig):
    with rig.client("topics=decision"):
        assert rig.do("POST", "profiles", name="Ann")["holds"] == []
    with rig.client("device=true") as device:
        status = rig.do("POST", "profiles", name="Bob")
        assert reasons(status) == ["person"]
        assert status["paused"] and status["devices"] == 1
        held = []
        while not any(decision["intent"] for decision in held):
            if (decision := device.receive_json())["seq"] >= status["decision"]["seq"]:
                held.append(decision)
        assert not any(map(moving, held))
        rig.do("POST", "resume")
        wait_for(lambda: moving(device.receive_json()))

        rig.do("POST", "alpha-check")
        assert reasons(rig.do("POST", "resume")) == ["task"]
        rig.until(lambda status: status["alpha_check"]["state"] == "done")
        assert reasons(rig.status()) == ["after_task"]


def test_a_device_that_was_away_during_a_change_is_held_when_it_returns(rig):
    with rig.client("device=true"):
        pass
    rig.until(lambda status: status["devices"] == 0)
    assert rig.do("POST", "profiles", name="Ann")["holds"] == []
    with rig.client("device=true") as device:
        assert device.receive_json()["reason"] == "paused"


def test_a_device_gets_stop_in_place_of_a_late_move(rig):
    with rig.client("device=true") as device, rig.client("topics=decision") as watcher:
        rig.service.acquisition.inlet.clock.is_late = lambda *_: True
        move = wait_for(lambda: (d := watcher.receive_json())["stale"] and moving(d) and d)
        late = [wait_for(lambda: (d := device.receive_json())["seq"] >= move["seq"] and d), move]
    assert [moving(decision) for decision in late] == [False, True]


def test_the_users_stop_outlasts_a_task_and_a_change_of_person(rig):
    rig.do("POST", "pause"), rig.do("POST", "alpha-check"), rig.do("POST", "alpha-check/abort")
    rig.until(lambda status: status["alpha_check"]["state"] == "aborted")
    assert reasons(rig.do("POST", "profiles", name="Ann")) == ["user"]


def test_a_task_is_held_from_its_start_until_it_says_that_it_has_ended(rig, monkeypatch):
    monkeypatch.setattr(alpha_check, "CHECK_S", 3600)
    service, states = rig.service, []
    remove = service.holds.remove

    def spy(*names):
        states.append(service.tasks[alpha_check.AlphaCheck.name].status.state)
        remove(*names)

    def abort_again_and_again():
        while len(states) < 20:
            with suppress(ValueError):
                service.running(alpha_check.AlphaCheck.name).abort()
            threading.Event().wait(0.001)

    service.check_alpha()
    monkeypatch.setattr(service.holds, "remove", spy)
    (aborter := threading.Thread(target=abort_again_and_again)).start()
    while aborter.is_alive():
        with suppress(ValueError):
            service.check_alpha()
            task, held = service.tasks[alpha_check.AlphaCheck.name], "task" in service.holds.current
            assert held or task.aborted.is_set()
        aborter.join(0.001)
    assert set(states) == {"running"}


def test_a_job_that_timed_out_never_runs_and_a_change_still_applies(rig, monkeypatch):
    monkeypatch.setattr(loop, "CALL_S", 0.05)
    live, stuck, free, ran = rig.service.live, threading.Event(), threading.Event(), []
    live.set_tap("stuck", lambda *_: stuck.set() or free.wait(60))
    stuck.wait(60)
    with pytest.raises(TimeoutError):
        live.call(lambda: ran.append(True))
    assert rig.do("PUT", "scheme", scheme="scan")["scheme"] == "scan"
    free.set()
    rig.until(lambda status: status["decision"]["pointer"])
    assert ran == []


@pytest.fixture(scope="module")
def service():
    with Service() as running:
        yield running


@pytest.mark.parametrize("opcode", [Opcode.TEXT, Opcode.PING, Opcode.PONG])
def test_a_flood_is_cut_off_and_a_chatty_client_is_not(service, opcode):
    with connect(service.ws + "?topics=status", proxy=None, max_queue=None) as client:
        for _ in range(100):
            client.send("hello")
        assert client.ping().wait(30)
        with suppress(OSError):
            client.socket.sendall(Frame(opcode, b"x").serialize(mask=True) * 200_000)
        with pytest.raises(ConnectionClosed):
            for _ in range(100):
                client.recv(30)
    assert service.http.post("/api/pause").json()["paused"]


def test_little_of_a_flood_is_parsed():
    class Counting(protocol.DirectProtocol):
        def __init__(self):
            self.handshake_initiated, self.parsed = True, 0
            self.transport = self.conn = self
            self.parser_exc = self.handshake_exc = None
            self.refused, self.events = False, []

        def is_closing(self):
            return self.refused

        def receive_data(self, data):
            self.parsed += len(data)
            self.events = [Frame(Opcode.TEXT, b"")] * (len(data) // 6)

        def events_received(self):
            return []

        def _refuse(self):
            self.refused = True

    (connection := Counting()).data_received(bytes(2**18))
    assert connection.refused and connection.parsed < 4096
