"""XDF files, through pyxdf, which is handed only the chunks that are whole."""

import gzip
import io
import logging
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from bci_online.dsp.source import Overrides, columns_from_xml, describe_xml
from bci_online.errors import UserError, listing
from bci_online.recordings.recording import Marker, Recording, sample_at, trigger_markers
from bci_online.recordings.xdf_writer import DECISIONS_TYPE, MAGIC, Tag

_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}


def read(path: Path, overrides: Overrides, name: str | None) -> Recording:
    import pyxdf

    content = path.read_bytes()
    if content[:2] == b"\x1f\x8b":
        content = gzip.decompress(content)
    if not content.startswith(MAGIC):
        raise UserError(f"{path} does not start as an XDF file does. Copy or export it again.")
    whole, headers, complete = _whole_chunks(content)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Dejittering would hide real gaps.
        streams = pyxdf.load_xdf(io.BytesIO(whole), dejitter_timestamps=False)[0]
    filled = [(headers[s["info"]["stream_id"]], s) for s in streams if len(s["time_stamps"])]
    header, eeg = _choose(filled, path, name)
    columns = columns_from_xml(header)
    source = describe_xml(f"File {path.name!r}", header, overrides)
    stamps = np.asarray(eeg["time_stamps"], float)
    recording = Recording(path.name, source, eeg["time_series"].T, [], stamps)
    for other, stream in filled:
        if _holds_markers(other) and stream is not eeg:
            recording.markers += _markers(other, stream, stamps)
    if not recording.markers:
        for column, values in zip(columns, recording.data, strict=True):
            if column.is_trigger:
                recording.markers += trigger_markers(values, column.label)
    if not complete:
        recording.notes.append(
            f"{source.title} was cut short or is damaged. Using the {len(stamps)} samples it holds."
        )
    return recording


def _holds_markers(header: ElementTree.Element) -> bool:
    textual = header.findtext("channel_format") == "string"
    irregular = not float(header.findtext("nominal_srate") or 0)
    single = irregular and header.findtext("channel_count") == "1"
    ours = header.findtext("type") == DECISIONS_TYPE
    return not ours and (textual or single or "marker" in header.findtext("type", "").lower())


def _choose(
    streams: list[tuple[ElementTree.Element, Any]], path: Path, name: str | None
) -> tuple[ElementTree.Element, Any]:
    numeric = [pair for pair in streams if pair[0].findtext("channel_format") != "string"]
    signals = [pair for pair in numeric if not _holds_markers(pair[0])]
    names = [header.findtext("name", "") for header, _ in signals]
    if name is None:
        found = [pair for pair in signals if pair[0].findtext("type", "").lower() == "eeg"]
        found = found or signals
    else:
        found = [p for k, p in enumerate(signals) if name in (names[k], str(k + 1))]
    if len(found) == 1:
        return found[0]
    if not signals:
        raise UserError(f"{path} holds no EEG samples. Record it again.")
    choices = listing(f"{k + 1}: {text!r}" for k, text in enumerate(names))
    problem = "several EEG streams" if found else f"no stream {name!r}"
    raise UserError(f"{path} has {problem}. Pass --stream with a name or a number ({choices}).")


def _markers(header: ElementTree.Element, stream: Any, stamps: Any) -> list[Marker]:
    """Markers from before the first sample or after the last go to that sample."""
    places = sample_at(stamps, np.asarray(stream["time_stamps"]))
    texts = [v if isinstance(v, str) else f"{v:g}" for v, *_ in stream["time_series"]]
    name = header.findtext("name", "")
    return [Marker(int(at), text, stream=name) for at, text in zip(places, texts, strict=True)]


def _counted(content: bytes, at: int) -> tuple[int, int]:
    """XDF's integer of variable width, and where it ends."""
    if content[at] not in (1, 4, 8):
        raise ValueError("not a length")
    end = at + 1 + content[at]
    return int.from_bytes(content[at + 1 : end], "little"), end


def _whole_chunks(content: bytes) -> tuple[bytes, dict[int, ElementTree.Element], bool]:
    """The file up to its first bad chunk, the streams' headers, and whether that was all of it.

    Footers are left out: they hold nothing needed, and pyxdf fails on some.
    """
    kept, headers, at = [MAGIC], {}, len(MAGIC)
    try:
        while at < len(content):
            length, start = _counted(content, at)
            chunk = content[start : start + length]
            if not 2 <= length == len(chunk):
                break
            tag, stream = int.from_bytes(chunk[:2], "little"), int.from_bytes(chunk[2:6], "little")
            if tag == Tag.STREAM_HEADER:
                headers[stream] = ElementTree.fromstring(chunk[6:].decode(errors="replace"))
                if not 0 <= int(headers[stream].findtext("channel_count", "")) <= 100_000:
                    break
            elif tag == Tag.SAMPLES:
                # pyxdf allocates by the stated count, so the count must fit the chunk.
                size = _VALUE_BYTES.get(headers[stream].findtext("channel_format", ""), 2)
                width = int(headers[stream].findtext("channel_count", ""))
                if _counted(chunk, 6)[0] * (1 + width * size) > length:
                    break
            if tag != Tag.STREAM_FOOTER:
                kept.append(content[at : start + length])
            at = start + length
    except (ValueError, KeyError, IndexError, ElementTree.ParseError):
        pass  # what came before stands
    return b"".join(kept), headers, at == len(content)
