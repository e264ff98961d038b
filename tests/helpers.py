"""Real processes, real outlets and real sockets, all on loopback."""

import gzip
import json
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import httpx
import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from bci_online.names import SENSORIMOTOR_16
from bci_online.recordings.synthetic import SyntheticHead
from bci_online.recordings.xdf_writer import XdfWriter
from bci_online.streams.lsl import lsl, now

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "bci_online"]


def slow(*values):
    """A case of a parametrized test that `make test` leaves out."""
    return pytest.param(*values, marks=pytest.mark.slow)


def unique(prefix="eeg"):
    return f"{prefix}-{uuid.uuid4().hex[:8]}"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def cli(*words, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def decoded(*words):
    return [json.loads(line) for line in cli("decode", *words).stdout.splitlines()]


def imagined(cue, seconds, seed=0):
    head = SyntheticHead(seed)
    head.imagining = cue
    return head.take(round(128 * seconds))


def save_xdf(recording, path):
    writer = XdfWriter(path)
    eeg = writer.add_eeg_stream("eeg", recording.source, double=True)
    writer.add_samples(eeg, recording.data, np.arange(recording.data.shape[1]) / 128)
    cues = writer.add_text_stream("cues")
    for marker in recording.markers:
        writer.add_text(cues, marker.text, marker.sample / 128)
    writer.close()
    return path


def stored_home(release, folder):
    """A copy of a release's data folder, with its recordings unpacked."""
    home = shutil.copytree(ROOT / f"tests/stored/home-{release}", folder / "home")
    for packed in home.rglob("*.xdfz"):
        packed.with_suffix(".xdf").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    return home


@contextmanager
def running(*words, **options):
    with subprocess.Popen(list(map(str, words)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def outlet(
    name, labels=SENSORIMOTOR_16, rate_hz=128, unit="microvolts", kind="EEG", form="float32"
):
    """`labels` may be a count, for a sender that describes nothing."""
    width = labels if isinstance(labels, int) else len(labels)
    info = lsl().StreamInfo(name, kind, width, rate_hz, form, unique("id"))
    if not isinstance(labels, int):
        info.set_channel_labels(list(labels))
        if unit:
            info.set_channel_units([unit] * width)
    return lsl().StreamOutlet(info)


def inlet(name):
    result = lsl().StreamInlet(lsl().resolve_byprop("name", name, timeout=30)[0], recover=False)
    result.open_stream(10)
    return result


class Sender:
    """A synthetic head that imagines left, in real time or faster. Attributes cause faults."""

    def __init__(self, name=None, labels=SENSORIMOTOR_16, speed=1):
        self.imagining, self._speed = "L", speed
        self.name, self.silent, self.shift_s, self.sent = name or unique(), False, 0.0, 0
        self.spoil = lambda chunk: chunk
        self._rows = [SENSORIMOTOR_16.index(n) if n in SENSORIMOTOR_16 else 0 for n in labels]
        self._outlet, self._stop = outlet(self.name, labels), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        head, start, size = SyntheticHead(1), now(), 4 * self._speed
        for turn in count(1):
            if self._stop.wait(max(start + turn / 32 - now(), 0)):
                break
            if not self.silent:
                head.imagining = self.imagining
                self.last_stamp = start + turn * size / 128 + self.shift_s
                self._outlet.push_chunk(self.spoil(head.take(size))[self._rows].T, self.last_stamp)
                self.sent += size
        del self._outlet

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()


class Inbox:
    """Gathers what `receive` returns, on a thread that ends when its socket is closed."""

    def __init__(self, receive):
        self.items = []
        threading.Thread(target=self._run, args=(receive,), daemon=True).start()

    def _run(self, receive):
        with suppress(ConnectionClosed, OSError):
            while True:
                with suppress(TimeoutError):
                    self.items.append(receive())

    def next(self, matches):
        """The index of the first match from now on."""
        start = len(self.items)
        found = wait_for(
            lambda: [k for k in range(start, len(self.items)) if matches(self.items[k])], 180
        )
        return found[0]


@contextmanager
def udp_listener(port=0):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", port))
        listener.settimeout(0.1)  # closing a socket does not wake its reader
        yield listener.getsockname()[1], Inbox(lambda: listener.recv(1024))


class Service:
    def __init__(self, *words, command=COMMAND, verb="run", port=0, **options):
        self._folder = tempfile.TemporaryDirectory()
        self.folder, self.name = Path(self._folder.name), unique("bci")
        more = ["--lsl-name", self.name] if verb == "run" else ["--no-browser"]
        more += ["--port", port, "--data-dir", self.folder / "data"]
        self._clients = []
        with (self.folder / "log").open("w") as log:
            arguments = list(map(str, [*command, verb, *more, *words]))
            self.process = subprocess.Popen(arguments, stderr=log, stdout=log, **options)

    def __enter__(self):
        def address():
            assert self.process.poll() is None, self.log
            return re.search(r"http://127.0.0.1:(\d+)", self.log)

        try:
            found = wait_for(address, 200)
        except BaseException:
            self.process.kill()
            raise
        self.url, self.port = found[0], int(found[1])
        self.ws = f"ws://127.0.0.1:{self.port}/ws"
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        assert self.http.get("/health").status_code == 200
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        for client in (*self._clients, self.http):
            client.close()
        log = self.log
        self._folder.cleanup()
        assert "Traceback" not in log, log

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def status(self):
        return self.http.get("/api/status").json()

    def listen(self, query=""):
        client = connect(self.ws + query, max_queue=None, close_timeout=0.1, proxy=None)
        self._clients.append(client.__enter__())
        return Inbox(lambda: json.loads(client.recv()))

    def metric(self, name):
        return float(
            re.search(rf"^{re.escape(name)} (.*)", self.http.get("/metrics").text, re.M)[1]
        )


def moving(decision):
    return decision["command"] != "STOP"


def because(*reasons):
    return lambda decision: decision["reason"] in reasons
