"""Appends XDF chunk by chunk, so that the file opens whenever the writing stops."""

import struct
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from bci_online.errors import UserError
from bci_online.settings import OVERWRITE
from bci_online.sources.source import SYNTHETIC_TAG, Source
from bci_online.sources.units import unit_name
from bci_online.steps import Array
from bci_online.whole_files import cannot_write

MAGIC = b"XDF:"
DECISIONS_TYPE, JOURNAL_TYPE = "Decisions", "Journal"  # the streams that hold no signal or marker


class Tag(IntEnum):
    """The kinds of chunk in XDF 1.0."""

    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


class XdfWriter:
    """Chunks gather in memory until `flush`, which writes all of them or none."""

    def __init__(self, path: Path, overwrite: bool = False) -> None:
        try:
            self._file = path.open("wb" if overwrite else "xb", buffering=0)
        except FileExistsError:
            raise UserError(
                f"{path} exists. Choose another name, or pass {OVERWRITE} to replace it.",
                setting=OVERWRITE,
            ) from None
        except OSError as error:
            raise cannot_write(path, error) from None
        self._pending = bytearray(MAGIC)
        self._written = 0
        self._formats: list[str] = []
        self._spans: dict[int, tuple[float, float, int]] = {}
        self._chunk(Tag.FILE_HEADER, b'<?xml version="1.0"?><info><version>1.0</version></info>')

    def add_text_stream(self, name: str, kind: str = "Markers") -> int:
        return self._add_stream(_info(name, kind, 1, 0, "string"))

    def add_eeg_stream(self, name: str, source: Source, double: bool) -> int:
        """Values are stored as they arrived, with the labels and units that were used live."""
        info = _info(
            name, "EEG", source.width, source.known_rate(), "double64" if double else "float32"
        )
        desc = ElementTree.SubElement(info, "desc")
        channels = ElementTree.SubElement(desc, "channels")
        eeg = dict(zip(source.columns, zip(source.labels, source.scales, strict=True), strict=True))
        for column in range(source.width):
            fields = {"label": f"other{column + 1}", "type": "misc"}
            if column in source.marker_columns:
                fields = {"label": source.names[column], "type": "Markers"}
            if column in eeg:
                label, scale = eeg[column]
                fields = {"label": label, "type": "EEG", "unit": unit_name(scale)}
                if not source.unit_known:
                    del fields["unit"]
            _fill(ElementTree.SubElement(channels, "channel"), fields)
        if source.synthetic:
            _fill(desc, {SYNTHETIC_TAG: "true"})
        return self._add_stream(info)

    def add_samples(self, stream: int, chunk: Array, timestamps: Array) -> None:
        """`chunk` is `(columns, samples)`."""
        value = "<f8" if self._formats[stream - 1] == "double64" else "<f4"
        rows = np.empty(len(timestamps), [("n", "u1"), ("t", "<f8"), ("v", value, (len(chunk),))])
        rows["n"], rows["t"], rows["v"] = 8, timestamps, chunk.T
        self._samples(stream, rows.tobytes(), timestamps.tolist())

    def add_text(self, stream: int, text: str, timestamp: float) -> None:
        encoded = text.encode(errors="replace")
        self._samples(
            stream, struct.pack("<BdBI", 8, timestamp, 4, len(encoded)) + encoded, [timestamp]
        )

    def flush(self) -> None:
        """On a full disk, raises OSError and leaves the file at its last whole chunk."""
        pending, self._pending = bytes(self._pending), bytearray()
        try:
            done = 0
            while done < len(pending):
                done += self._file.write(pending[done:])
        except OSError:
            with self._file:
                self._file.truncate(self._written)
            raise
        self._written += len(pending)

    def close(self) -> None:
        if self._file.closed:
            return
        for stream, (first, last, count) in self._spans.items():
            footer = ElementTree.Element("info")
            _fill(footer, {"first_timestamp": first, "last_timestamp": last, "sample_count": count})
            self._chunk(Tag.STREAM_FOOTER, struct.pack("<I", stream) + ElementTree.tostring(footer))
        self.flush()
        self._file.close()

    def _add_stream(self, info: ElementTree.Element) -> int:
        self._formats.append(info.findtext("channel_format", ""))
        stream = len(self._formats)
        self._chunk(Tag.STREAM_HEADER, struct.pack("<I", stream) + ElementTree.tostring(info))
        return stream

    def _samples(self, stream: int, content: bytes, stamps: Sequence[float]) -> None:
        if stream not in self._spans:  # the stamps are already on the recording computer's clock
            self._chunk(Tag.CLOCK_OFFSET, struct.pack("<Idd", stream, stamps[0], 0.0))
        first, _, count = self._spans.get(stream, (stamps[0], 0.0, 0))
        self._spans[stream] = first, stamps[-1], count + len(stamps)
        self._chunk(Tag.SAMPLES, struct.pack("<IBI", stream, 4, len(stamps)) + content)

    def _chunk(self, tag: Tag, content: bytes) -> None:
        self._pending += struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _info(name: str, kind: str, width: int, rate_hz: float, form: str) -> ElementTree.Element:
    info = ElementTree.Element("info")
    _fill(info, {"name": name, "type": kind, "channel_count": width})
    _fill(info, {"nominal_srate": rate_hz, "channel_format": form})
    return info


def _fill(parent: ElementTree.Element, fields: dict) -> None:
    for tag, value in fields.items():
        ElementTree.SubElement(parent, tag).text = "".join(c for c in str(value) if c >= " ")
