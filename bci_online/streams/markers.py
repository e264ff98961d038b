"""Following the marker streams that belong to a headset."""

import socket
import threading
from collections.abc import Callable
from typing import Any

from bci_online.streams.acquisition import Acquisition
from bci_online.streams.discovery import OWN_OUTPUT, Directory, Found
from bci_online.streams.lsl import lsl, now

MAX_STREAMS = 16
Handler = Callable[[Found, str, float], None]


def is_commands(found: Found) -> bool:
    return found.source_id.startswith(OWN_OUTPUT) and not found.numeric


def markers_for(acquisition: Acquisition, streams: list[Found]) -> list[Found]:
    """`NAME-markers` if there is such a stream, or else those that are no other headset's."""
    if acquisition.candidate is None:
        return []
    markers = [s for s in streams if not s.is_signal and not s.source_id.startswith(OWN_OUTPUT)]
    own = [found for found in markers if found.name == f"{acquisition.candidate.name}-markers"]
    taken = {f"{found.name}-markers" for found in streams if found.is_signal}
    return own or [found for found in markers if found.name not in taken]


def on_eeg_clock(acquisition: Acquisition, stamp: float) -> float:
    """A marker's stamp may be on the LSL clock, on the headset's own, or on neither."""
    inlet, newest = acquisition.inlet, acquisition.newest_stamp or now()
    shift = (inlet.clock.shift if inlet else None) or 0.0
    best = min(stamp, stamp + shift, key=lambda candidate: abs(candidate - newest))
    return best if abs(best - newest) < 600 else now()


class MarkerListener:
    """Calls `handler(stream, text, stamp)` from its own thread, for the streams `select` picks."""

    def __init__(
        self, directory: Directory, select: Callable[[list[Found]], list[Found]], handler: Handler
    ) -> None:
        self._directory, self._select, self._handler = directory, select, handler
        self._inlets: dict[Found, Any] = {}
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="markers", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join(0.2)

    def _run(self) -> None:
        turn = 0
        while not self._stop.wait(0.05 if self._inlets else 0.25):
            if (turn := turn + 1) % 5 == 1 or not self._inlets:
                self._inlets = {
                    found: self._inlets.get(found) or lsl().StreamInlet(found.handle, recover=False)
                    for found in self._select(self._directory.streams())[:MAX_STREAMS]
                }
            for found, inlet in list(self._inlets.items()):
                try:
                    self._drain(found, inlet)
                except (lsl().util.LostError, lsl().util.TimeoutError):
                    del self._inlets[found]
                    self._directory.forget(found)

    def _drain(self, found: Found, inlet: Any) -> None:
        rows, stamps = inlet.pull_chunk(0.0, 64, as_numpy=True)
        remote = len(stamps) and found.host != socket.gethostname()
        try:
            correction = inlet.time_correction(2.0) if remote else 0.0
        except lsl().util.TimeoutError:
            correction = now() - stamps[-1]
        for (value, *_), stamp in zip(rows, stamps, strict=True):
            text = f"{value:g}" if found.numeric else value.decode(errors="replace")
            self._handler(found, text, float(stamp + correction))
