"""Staying connected to one headset, through restarts of its sender or its board."""

import logging
import time
from collections.abc import Callable, Collection

from bci_online.errors import UserError
from bci_online.settings import RATE
from bci_online.sources.source import RATE_TOLERANCE, Overrides
from bci_online.steps import Array
from bci_online.streams.boards.catalogue import Board, is_board
from bci_online.streams.boards.link import BoardLink
from bci_online.streams.discovery import Directory, Found, matching
from bci_online.streams.input import Input, Link, StreamLost
from bci_online.streams.stream_link import StreamLink

log = logging.getLogger(__name__)

SILENT_S = 0.7  # longer than a Bluetooth burst, and short enough to stop within a second
FIRST_SAMPLE_S = 2.0
RATE_SPAN_S = 10.0


def _nothing_known(found: Found) -> Overrides:
    return Overrides()


class Acquisition:
    """One thread calls `pull` again and again. `problem` says why nothing comes.

    `wanted` is an LSL stream's name or ID, or a `Board.address`. With none, the only EEG stream in
    sight is taken if `automatic`. A board's EEG goes out on LSL under `eeg_name`, and no board is
    looked for on the `taken_ports`.
    """

    def __init__(
        self,
        wanted: str | None,
        overrides: Overrides,
        automatic: bool = True,
        *,
        eeg_name: str | None = None,
        taken_ports: Collection[str] = (),
    ) -> None:
        self.directory = Directory()
        self.inlet: Input | None = None
        self.problem: str | None = None
        self.overrides, self.automatic = overrides, automatic
        self.recall: Callable[[Found], Overrides] = _nothing_known  # what was said of it before
        self.replay_ended = False
        self.newest_stamp: float | None = None
        self.rate_problem: str | None = None
        self._eeg_name, self._taken_ports = eeg_name, taken_ports
        self._link = self._link_to(wanted)
        self._due_at = 0.0
        self._counted_since, self._counted = 0.0, 0

    @property
    def wanted(self) -> str | None:
        return self._link.wanted

    @wanted.setter
    def wanted(self, wanted: str | None) -> None:
        self.switch(wanted, self.overrides)

    @property
    def candidate(self) -> Found | None:
        return self._link.candidate

    def streams(self) -> list[Found]:
        """The LSL streams in sight that could be a headset, without our own board's."""
        own = self._link.sent_as if isinstance(self._link, BoardLink) else None
        return [s for s in self.directory.streams() if s.is_signal and s.source_id != own]

    def has_namesake(self, found: Found) -> bool:
        """Whether another stream in sight has the same name."""
        return any(s.name == found.name and s != found for s in self.directory.streams())

    def find(self, wanted: str) -> list[Found]:
        """What `wanted` stands for just now. A board that cannot be is a `UserError`."""
        if is_board(wanted):
            return [Board.at(wanted, self._taken_ports).found()]
        return matching(self.streams(), wanted)

    def switch(self, wanted: str | None, overrides: Overrides) -> None:
        if not (is_board(wanted) and wanted == self.wanted):  # a board takes seconds to start
            link = self._link_to(wanted)
            self._link.close()
            self._link, self.problem = link, None
        self._close_inlet()
        self.overrides, self.replay_ended = overrides, False

    def close(self) -> None:
        self._close_inlet()
        self._link.close()
        self.directory.close()

    def pull(self, timeout_s: float = 0.05) -> tuple[Array, Array] | None:
        inlet = self.inlet or self._connect()
        if inlet is None:
            time.sleep(timeout_s)
            return None
        try:
            pulled = inlet.pull(timeout_s)
            if not pulled and time.monotonic() > self._due_at:
                self._fail(inlet, self._link.silent)
        except StreamLost:
            self._close_inlet()
            self._fail(inlet, self._link.lost)
            return None
        if pulled:
            self._check_rate(inlet, len(pulled[1]))
            self._due_at, self.problem = time.monotonic() + SILENT_S, None
            self.replay_ended = False
            self.newest_stamp = float(pulled[1][-1])
        return pulled

    def _link_to(self, wanted: str | None) -> Link:
        if wanted and is_board(wanted):
            return BoardLink(Board.at(wanted, self._taken_ports), self._eeg_name)
        return StreamLink(self.directory, wanted)

    def _connect(self) -> Input | None:
        if self.wanted is None and not self.automatic:
            self._say("No stream is chosen yet. Pick one under Headset, in Set-up.")
            return None
        try:
            inlet = self._link.connect(lambda found: self.overrides.over(self.recall(found)))
        except UserError as error:
            self._say(str(error))
            return None
        if inlet:
            self.inlet, self.problem = inlet, None
            self._due_at = time.monotonic() + FIRST_SAMPLE_S
            name, source = inlet.found.name, inlet.source
            log.info(f"Reading {name!r}: {len(source.labels)} channels at {source.rate_hz:g} Hz.")
        return inlet

    def _close_inlet(self) -> None:
        inlet, self.inlet = self.inlet, None
        self.rate_problem, self._counted_since = None, 0.0
        if inlet:
            inlet.close()

    def _fail(self, inlet: Input, explain: Callable[[Input], str]) -> None:
        if not self.problem:
            self._link.fails(inlet)
        self.replay_ended = inlet.is_replay
        self._say(explain(inlet))

    def _check_rate(self, inlet: Input, samples: int) -> None:
        moment, stated_hz = time.monotonic(), inlet.source.known_rate()
        self._counted += samples
        if self.problem or not self._counted_since:
            self._counted_since, self._counted = moment, 0
        elif moment > self._counted_since + RATE_SPAN_S:
            rate_hz = self._counted / (moment - self._counted_since)
            problem = None
            if abs(rate_hz / stated_hz - 1) > RATE_TOLERANCE:
                problem = (
                    f"{inlet.source.title} states {stated_hz:g} Hz, but {rate_hz:.0f} samples "
                    f"arrive each second. Unless it is a fast replay or losing samples, "
                    f"{RATE.advice()}."
                )
                if not self.rate_problem:
                    log.warning(problem)
            self.rate_problem, self._counted_since, self._counted = problem, moment, 0

    def _say(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            log.info(problem)
