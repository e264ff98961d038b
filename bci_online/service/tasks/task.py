"""Work that needs the person's attention. While it runs, nothing moves."""

import logging
import threading
from collections.abc import Sequence
from typing import Literal

import numpy as np

from bci_online.caller import Reader, writing_for
from bci_online.decoding.front_end import FrontEnd
from bci_online.errors import UserError
from bci_online.names import RATE_HZ
from bci_online.service.live import holds
from bci_online.service.live.loop import LiveLoop
from bci_online.service.live.publisher import Publisher
from bci_online.service.schemas import TaskStatus
from bci_online.steps import Array

log = logging.getLogger(__name__)


class Aborted(Exception):
    """The user gave up, or the service is ending."""


class Task:
    """A subclass defines `work`, which runs on its own thread and sets `status` as it goes.

    It returns the last status, which is shown only once the task has let go of its hold.
    """

    name = "task"
    adds_to: Sequence[str] = ()  # earlier recordings, which can be gone on with if this one fails

    def __init__(self, live: LiveLoop, publisher: Publisher) -> None:
        inlet, problem = live.acquisition.inlet, live.acquisition.problem
        if inlet is None or problem:
            raise UserError(f"A {self.name} needs a signal. {problem or 'Pick a stream first.'}")
        self.live, self.publisher = live, publisher
        self.found, self.source = inlet.found, inlet.source
        self.status = TaskStatus(state="running", message="Starting.")
        self.aborted, self.aborted_by_user = threading.Event(), False
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)

    def start(self) -> None:
        self.publisher.holds.add(holds.TASK, f"A {self.name} is under way.")
        self._thread.start()

    def abort(self, by_user: bool = True) -> None:
        self.aborted_by_user |= by_user
        self.aborted.set()
        self._thread.join(2)

    def work(self) -> TaskStatus | None:
        raise NotImplementedError

    def sleep(self, seconds: float) -> None:
        if self.aborted.wait(max(seconds, 0)):
            raise Aborted

    def gather(self, front_end: FrontEnd, seconds: float, message: str) -> Array:
        """So much of the live signal, with progress in the status."""
        arrived: list[tuple[Array, Array]] = []
        self.live.set_tap(self.name, lambda name, source, *pulled: arrived.append(pulled))
        parts: list[Array] = []
        while (left_s := seconds - sum(part.shape[1] for part in parts) / RATE_HZ) > 0:
            self.sleep(0.1)
            self.status = TaskStatus(
                state="running",
                message=self.signal_problem() or message,
                progress=1 - left_s / seconds,
                seconds_left=left_s,
            )
            parts += [front_end.push(*arrived.pop(0)) for _ in range(len(arrived))]
        return np.hstack(parts)

    def signal_problem(self) -> str | None:
        inlet = self.live.acquisition.inlet
        if inlet and inlet.source != self.source:
            raise UserError(f"The stream's channels changed during the {self.name}. Start again.")
        return self.live.acquisition.problem or (None if inlet else "Waiting for the stream.")

    @writing_for(Reader.PAGE)
    def _run(self) -> None:
        try:
            outcome = self.work() or self.status
        except Aborted:
            outcome = self._ended(state="aborted", message="Aborted. Nothing has changed.")
        except UserError as error:
            outcome = self._ended(state="failed", message=str(error))
        except Exception as error:
            log.exception(f"The {self.name} failed.")
            outcome = self._ended(state="failed", message=f"Internal error ({error!r}).")
        self.live.set_tap(self.name, None)
        self.publisher.holds.add_for_devices(holds.AFTER_TASK, f"Paused after the {self.name}.")
        self.publisher.holds.remove(holds.TASK)
        self.status = outcome

    def _ended(self, state: Literal["aborted", "failed"], message: str) -> TaskStatus:
        return TaskStatus(state=state, message=message, recordings=list(self.adds_to))
