"""Recording in the background, so that a slow or full disk never holds up acquisition."""

import logging
import queue
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bci_online.recordings.xdf_writer import XdfWriter
from bci_online.sources.source import Source
from bci_online.steps import Array

log = logging.getLogger(__name__)

FLUSH_S = 0.25
BACKLOG = 50_000


class Recorder:
    """After a failure, `problem` says what happened, and the file keeps what was written."""

    def __init__(self, path: Path, overwrite: bool = False) -> None:
        self.path = path
        self.problem: str | None = None
        self.samples = 0
        self._writer = XdfWriter(path, overwrite)
        self._jobs: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._streams: dict[object, int] = {}
        self._layouts: dict[tuple[Source, bool], int] = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def add_eeg(self, name: str, source: Source, chunk: Array, timestamps: Array) -> int:
        """Returns which of the file's EEG streams gets it, counted from 0.

        A sender that comes back with the same layout goes on in the same stream.
        """
        double = chunk.dtype.name not in ("float32", "int16", "int8")
        self._submit(partial(self._write_eeg, name, source, double, chunk, timestamps))
        return self._layouts.setdefault((source, double), len(self._layouts))

    def add_text(self, name: str, kind: str, text: str, timestamp: float) -> None:
        self._submit(partial(self._write_text, name, kind, text, timestamp))

    def close(self, timeout_s: float = 5.0) -> None:
        self._closing.set()
        self._thread.join(timeout_s)

    def _submit(self, job: Callable[[], None]) -> None:
        if self._jobs.qsize() > BACKLOG:
            self._fail("the disk does not keep up")
        if not self.problem:
            self._jobs.put(job)

    def _write_eeg(
        self, name: str, source: Source, double: bool, chunk: Array, timestamps: Array
    ) -> None:
        key = (source, double)
        if key not in self._streams:
            self._streams[key] = self._writer.add_eeg_stream(name, source, double)
        self._writer.add_samples(self._streams[key], chunk, timestamps)
        self.samples += len(timestamps)

    def _write_text(self, name: str, kind: str, text: str, timestamp: float) -> None:
        if (name, kind) not in self._streams:
            self._streams[name, kind] = self._writer.add_text_stream(name, kind)
        self._writer.add_text(self._streams[name, kind], text, timestamp)

    def _run(self) -> None:
        try:
            closing = False
            while not closing:
                self._writer.flush()
                closing = self._closing.wait(FLUSH_S)
                for _ in range(self._jobs.qsize()):
                    self._jobs.get()()
            self._writer.close()
        except OSError as error:
            self._fail(error.strerror or "the system refused it")

    def _fail(self, cause: str) -> None:
        if not self.problem:
            self.problem = (
                f"Recording to {self.path.name} stopped: {cause}. The file keeps what came "
                "before. Free some space, and record to a new file."
            )
            log.error(self.problem)
