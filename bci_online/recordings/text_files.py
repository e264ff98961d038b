"""EEG in text: OpenBCI, BrainFlow, Muse, Emotiv, and plain CSV with a marker column."""

import re
import unicodedata
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from bci_online.dsp.montage import PRESETS, spelling_key
from bci_online.dsp.source import Column, Overrides, describe
from bci_online.errors import UserError
from bci_online.recordings.recording import Marker, Recording
from bci_online.recordings.tables import BLANKS, Table, has_text, is_unit, read_table
from bci_online.recordings.text_times import rate_of, read_times
from bci_online.steps import Array

TIME, MARKER, OTHER = Column("timestamp"), Column("marker"), Column(kind="other")
# BrainFlow writes no header. By its boards' column counts: the first EEG column, and how many.
_BRAINFLOW = {32: (1, 16), 24: (1, 8), 15: (1, 4), 19: (0, 8), 8: (1, 4), 7: (1, 4)}
_UNIT_IN_NAME = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ]([uµμmn]?v))", re.I)
_TIME_NAME = re.compile(
    r"(lsl|unix)?[ _]?(time([ _]?stamps?)?|t|seconds|zeit|temps|tiempo)([ _]?[mun]?s(ec)?)?(:.*)?"
)


def read(path: Path, overrides: Overrides) -> Recording:
    table = read_table(path)
    columns = _layout(table)
    title, rows = f"File {path.name!r}", len(table.lines)
    timestamps, rate_hz = None, _stated_rate(table.preamble)
    clocks = [k for k, c in enumerate(columns) if _TIME_NAME.fullmatch(c.label.lower())]
    if clocks:
        unit = columns[clocks[0]].unit or columns[clocks[0]].label
        timestamps = read_times(table, clocks[0], unit, overrides.rate_hz or rate_hz)
        rate_hz = rate_hz or (None if timestamps is None else rate_of(timestamps))
    for k in clocks:
        columns[k] = TIME
    source = describe(title, columns, rate_hz, overrides)
    data = np.array([table.numbers(column) for column in source.columns])
    source = replace(source, width=len(data), columns=tuple(range(len(data))))
    recording = Recording(path.name, source, data, [], timestamps, table.notes)
    triggers = [k for k, column in enumerate(columns) if column.is_trigger]
    # Emotiv spreads one marker over several columns, of which one holds its value.
    valued = [k for k in triggers if "value" in columns[k].label.lower()]
    for k in valued or triggers:
        recording.markers += _markers(table, k, columns[k].label, source.rate_hz)
    if rows > 1 and np.isnan(data).all():
        raise UserError(f"{path} has no numbers in its EEG columns. Export it again.")
    return recording


def _stated_rate(preamble: str) -> float | None:
    pattern = r"sampl(?:e|ing)[ _]?(?:rate|frequency)?\s*[=:]\s*(?:eeg_)?(\d+(?:[.,]\d+)?)"
    stated = re.search(pattern, preamble, re.I)
    return float(stated[1].replace(",", ".")) if stated else None


def _layout(table: Table) -> list[Column]:
    preamble = table.preamble.lower()
    names = table.header
    if not names and (labels := re.search(r"labels:\s*([^,]+)", table.preamble)):
        names = labels[1].split()  # Emotiv's older exports
    if "openbci" in preamble or "obci" in preamble:
        return _openbci(table, microvolts="openbci" in preamble)
    if len(names) != len(table.columns):
        return _headless(table)
    columns = [_named(name) for name in names]
    keys = {spelling_key(column.label) for column in columns}
    known = [{spelling_key(n) for n in PRESETS[name].split(",")} for name in ("muse", "epoc")]
    if any(montage <= keys for montage in known) or "eeg.counter" in map(str.lower, names):
        columns = [replace(column, unit=column.unit or "uV") for column in columns]
    return [
        column if column.is_trigger or _could_be_signal(table, k, column) else _not_eeg(column)
        for k, column in enumerate(columns)
    ]


def _not_eeg(column: Column) -> Column:
    return replace(column, kind="other")


def _could_be_signal(table: Table, k: int, column: Column) -> bool:
    # A nameless column under a header is a data frame's index.
    return bool(column.label) and table.is_numeric(k) and has_text(table.columns[k])


def _named(name: str) -> Column:
    """`C3 (uV)`, `C3 [mV]` and `C3_uV` name a unit too."""
    parts = _UNIT_IN_NAME.fullmatch(unicodedata.normalize("NFKC", name))
    unit = (parts[2] or parts[3] or "") if parts else ""
    if parts and is_unit(unit):
        return Column(parts[1], unit=unit)
    return Column(name)


def _openbci(table: Table, microvolts: bool) -> list[Column]:
    width = len(table.columns)
    stated = re.search(r"number of channels\s*=\s*(\d+)", table.preamble, re.I)
    count = int(stated[1]) if stated else 16 if width > 16 else 8 if width > 8 else 4
    eeg = Column(unit="uV" if microvolts else "")
    columns = [eeg if 0 < k <= count else OTHER for k in range(width)]
    names = [name.lower() for name in table.header]
    if "timestamp" in names[:-1]:
        at = names.index("timestamp")
        columns[at] = TIME
        if names[at + 1].startswith(("marker", "other")):
            columns[at + 1] = MARKER
    return columns


def _headless(table: Table) -> list[Column]:
    width = len(table.columns)
    numeric = [table.is_numeric(k) for k in range(width)]
    if width in _BRAINFLOW and all(numeric) and _is_unix_time(table.numbers(width - 2)):
        first, count = _BRAINFLOW[width]
        signals = [Column(unit="uV") if 0 <= k - first < count else OTHER for k in range(width - 2)]
        return [*signals, TIME, MARKER]
    columns = [Column() if is_number else OTHER for is_number in numeric]
    if not numeric[-1]:
        columns[-1] = MARKER
    if numeric[0] and width > 1:
        steps = np.diff(table.numbers(0))
        if len(steps) > 8 and (np.mean(steps == 1) > 0.95 or np.all(steps >= 0)):
            columns[0] = OTHER if np.mean(steps == 1) > 0.95 else TIME
            table.notes.append(
                f"{table.name} has no header. Column 1 only rises, so it is not EEG."
            )
    return columns


def _is_unix_time(values: Array) -> bool:
    return bool(1e9 < np.median(values) < 1e10)


def _markers(table: Table, column: int, stream: str, rate_hz: float | None) -> list[Marker]:
    """A value that is repeated down the rows is one marker, with that duration."""
    markers, at = [], 0
    for text, rows in groupby(map(_marker_text, table.texts(column))):
        length = len(list(rows))
        if text not in ("", "0"):
            duration_s = length / rate_hz if rate_hz and length > 1 else 0.0
            markers.append(Marker(at, text, duration_s, stream))
        at += length
    return markers


def _marker_text(cell: str) -> str:
    """A spreadsheet may have turned 2 into 2.0 or 2,00."""
    whole = re.fullmatch(r"(-?\d+)[.,]0*", cell)
    return whole[1] if whole else "" if cell.lower() in BLANKS else cell
