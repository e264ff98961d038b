"""Staying connected to one headset, through restarts of its sender."""

import logging
import time

from bci_online.dsp.source import Overrides
from bci_online.errors import UserError
from bci_online.steps import Array
from bci_online.streams.discovery import SETTLE_S, Directory, Found, choose, matching
from bci_online.streams.inlet import Inlet, StreamLost

log = logging.getLogger(__name__)

SILENT_S = 0.7  # longer than a Bluetooth burst, and short enough to stop within a second
FIRST_SAMPLE_S = 2.0


class Acquisition:
    """One thread calls `pull` again and again. `problem` says why nothing comes."""

    def __init__(self, wanted: str | None, overrides: Overrides, automatic: bool = True) -> None:
        self.directory = Directory()
        self.inlet: Inlet | None = None
        self.candidate: Found | None = None
        self.problem: str | None = None
        self.wanted, self.overrides = wanted, overrides
        self.automatic = automatic  # whether to take the only EEG stream when none is named
        self.newest_stamp: float | None = None
        self._seen_at = self._due_at = 0.0
        self._lost = ""

    def switch(self, wanted: str | None, overrides: Overrides) -> None:
        self.close()
        self.wanted, self.overrides, self._lost = wanted, overrides, ""

    def close(self) -> None:
        inlet, self.inlet = self.inlet, None
        if inlet:
            inlet.close()

    def pull(self, timeout_s: float = 0.05) -> tuple[Array, Array] | None:
        if self.inlet is None:
            self._connect()
            if self.inlet is None:
                time.sleep(timeout_s)
                return None
        try:
            pulled = self.inlet.pull(timeout_s)
        except StreamLost:
            self._lose(self.inlet.found)
            return None
        if pulled:
            self._due_at, self.problem = time.monotonic() + SILENT_S, None
            self.newest_stamp = float(pulled[1][-1])
        elif time.monotonic() > self._due_at:
            self._wait_in_silence(self.inlet.found)
        return pulled

    def _connect(self) -> None:
        if self.wanted is None and not self.automatic:
            self._say("No stream is chosen. Pick one on the page, or pass --stream.")
            return
        try:
            found = choose(self.directory.streams(), self.wanted)
            if found != self.candidate:
                self.candidate, self._seen_at = found, time.monotonic()
            if time.monotonic() < self._seen_at + SETTLE_S:
                return
            self._seen_at = time.monotonic()  # a stream that is refused is not tried at once again
            self.inlet = Inlet(found, self.overrides)
        except UserError as error:
            self._say(self._lost + str(error))
            return
        except StreamLost:
            self._lose(found)
            return
        # A restart gets a new UID, and another headset must not take this one's place.
        self.wanted = self.wanted if self.wanted not in (None, found.uid) else found.name
        self._due_at, self.problem, self._lost = time.monotonic() + FIRST_SAMPLE_S, None, ""
        source = self.inlet.source
        log.info(f"Reading {found.name!r}: {len(source.labels)} channels at {source.rate_hz:g} Hz.")

    def _wait_in_silence(self, found: Found) -> None:
        self._say(f"Stream {found.name!r} is open but silent. Check the headset's power and link.")
        others = matching(self.directory.streams(), self.wanted)
        if others and found not in others:  # it froze, and was started anew
            self._lose(found)

    def _lose(self, found: Found) -> None:
        self.close()
        self.directory.forget(found)
        self._lost = f"Stream {found.name!r} was lost. "
        self.problem = f"{self._lost}Waiting for it to return."

    def _say(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            log.info(problem)
