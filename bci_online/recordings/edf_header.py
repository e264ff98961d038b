"""What MNE leaves out of EDF and BDF: units as written, and the gaps of an EDF+D file."""

import re
from pathlib import Path

import numpy as np

from bci_online.errors import UserError
from bci_online.steps import Array

_ANNOTATIONS = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]+))?\x14([^\x00]*)\x00")


def _text(raw: bytes) -> str:
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip()


class EdfHeader:
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            head = file.read(256)
            count = int(head[252:256]) if head[252:256].strip().isdigit() else 0
            table = file.read(256 * count)
        if not count or len(table) < 256 * count:
            raise UserError(f"{path} has no whole EDF header. Copy or export it again.")

        def column(start: int, width: int) -> list[str]:
            return [_text(table[start * count + k * width :][:width]) for k in range(count)]

        self.discontinuous = head[195:197] == b"+D"
        self.units = column(96, 8)
        self._labels, self._sizes = column(0, 16), column(216, 8)
        self._record_s = head[244:252]
        self._sample_bytes = 3 if head[0] == 255 else 2

    def timeline(
        self, rate_hz: float, samples: int
    ) -> tuple[Array, list[tuple[float, float, str]]]:
        """Each sample's time, and the annotations as onset, duration and text."""
        edges = np.cumsum([0, *map(int, self._sizes)]) * self._sample_bytes
        signals = [k for k, label in enumerate(self._labels) if label.endswith("DF Annotations")]
        body = self._path.read_bytes()[256 * (len(self._labels) + 1) :]
        starts, events = [], []
        for at in range(0, len(body) - edges[-1] + 1, edges[-1]):
            lists = b"".join(body[at + edges[k] : at + edges[k + 1]] for k in signals)
            entries = _ANNOTATIONS.findall(lists)
            starts.append(float(entries[0][0]))  # a record's first entry is its own time
            for onset, duration, texts in entries:
                named = filter(None, texts.split(b"\x14"))
                events += [(float(onset), float(duration or 0), _text(text)) for text in named]
        within = np.arange(round(float(self._record_s) * rate_hz)) / rate_hz
        return np.add.outer(starts, within).ravel()[:samples], events
