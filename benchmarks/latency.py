"""The measurements of `speed.py` that cross processes. All traffic stays on loopback."""

import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from bci_online.recordings.synthetic import SOURCE
from bci_online.steps import Array
from bci_online.streams.lsl import keep_local, lsl
from bci_online.streams.outlets import eeg_outlet

COMMAND = ("-m", "bci_online")
MAIN = "from bci_online.cli import main; main()"  # the same, to follow other code after `-c`
HOP, ROUNDS, HOPS_PER_TURN = 16, 8, 40


class Client:
    """A websocket on a blocking socket: a client library's threads would be timed too."""

    def __init__(self, port: int, query: str = "") -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=5)
        protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1:{port}/ws{query}"))
        protocol.send_request(protocol.connect())
        self.socket.sendall(b"".join(protocol.data_to_send()))
        self.receive()

    def receive(self) -> bytes:
        return self.socket.recv(2**16)

    def drain(self) -> None:
        self.socket.setblocking(False)
        try:
            while self.receive():
                pass
        except BlockingIOError:
            self.socket.settimeout(5)

    def close(self) -> None:
        self.socket.close()


@contextmanager
def process(*words: str | Path) -> Iterator[subprocess.Popen]:
    with subprocess.Popen([sys.executable, *words], stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.terminate()


@contextmanager
def service(
    name: str, *flags: str, start: Sequence[str] = COMMAND
) -> Iterator[tuple[Any, int, psutil.Process]]:
    """The real command, reading an outlet of ours. Yields the outlet, the port and the process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    outlet = eeg_outlet(name, SOURCE)  # the synthetic head's layout is the model's too
    words = [
        "run",
        "--model",
        "physionet-s002-elm",
        "--stream",
        name,
        "--lsl-name",
        name,
        "--local",
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        process(*start, *words, "--port", str(port), "--data-dir", folder, *flags) as child,
    ):
        if not outlet.wait_for_consumers(120):
            sys.exit("The service did not connect.")
        yield outlet, port, psutil.Process(child.pid)


def inlet_of(name: str) -> Any:
    inlet = lsl().StreamInlet(lsl().resolve_byprop("name", name, timeout=30)[0])
    inlet.open_stream(5)
    return inlet


def measure(
    signal: Array, start: Sequence[str] = COMMAND, rounds: int = ROUNDS
) -> list[list[float]]:
    """Seconds from pushing a hop to its answer: echo, LSL, websocket alone, websocket crowded.

    Both processes are fed every 125 ms throughout, half a hop apart.
    """
    keep_local()
    rows = np.ascontiguousarray(np.tile(signal[:, :15_000], 3).T)
    hops = iter(rows.reshape(-1, 8, 16)[: len(rows) // HOP * 2].reshape(-1, HOP, 16))
    times: list[list[float]] = [[], [], [], []]
    to_echo = eeg_outlet("bench-echo", SOURCE)
    echo = process(Path(__file__).with_name("echo.py"))
    with echo, service("bench", start=start) as (outlet, port, _):
        echoes, commands = inlet_of("bench-echo-commands"), inlet_of("bench-commands")
        to_echo.wait_for_consumers(30)

        def timed(target: Any, chunk: Array, wait: Callable[[], object]) -> float:
            time.sleep(0.0625 - time.perf_counter() % 0.0625)
            sent_at = time.perf_counter()
            target.push_chunk(chunk)
            if wait() in (b"", (None, None)):
                sys.exit("A hop got no answer.")
            return time.perf_counter() - sent_at

        def turn(case: int, clients: int, count: int = HOPS_PER_TURN) -> None:
            with ExitStack() as stack:
                # The client that is timed joins last, so it is served last.
                crowd = [Client(port) for _ in range(clients)]
                for client in crowd:
                    stack.callback(client.close)
                wait = crowd[-1].receive if crowd else lambda: commands.pull_sample(5)
                for _ in range(count):
                    echo_s = timed(to_echo, chunk := next(hops), lambda: echoes.pull_sample(5))
                    # Only now is all of the last hop in: a filled gap makes it two decisions.
                    commands.flush()
                    for client in crowd:
                        client.drain()
                    times[case].append(timed(outlet, chunk, wait))
                    times[0] += [echo_s] if case == 1 else []

        turn(1, 0, 24)  # the decoder's first window fills
        times[0].clear(), times[1].clear()
        for _ in range(rounds):
            turn(1, 0), turn(2, 1), turn(3, 101)
    return times


def load_at_every_sample(signal: Array, seconds: int = 20) -> float:
    """The whole service's share of a core, with samples sent one by one at 128 Hz."""
    with service("bench-hop", "--hop", str(1 / 128)) as (outlet, _, child):
        commands, start = inlet_of("bench-hop-commands"), time.perf_counter()
        for k, sample in enumerate(signal.T[: (seconds + 3) * 128].tolist()):
            time.sleep(max(start + k / 128 - time.perf_counter(), 0))
            if k == 3 * 128:
                commands.flush()
                before = sum(child.cpu_times()[:2])
            outlet.push_sample(sample)
        used = sum(child.cpu_times()[:2]) - before
        if commands.samples_available() < 0.99 * seconds * 128:
            sys.exit("The service skipped hops, so its load says nothing.")
    return used / seconds
