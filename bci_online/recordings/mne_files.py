"""EDF, BDF, GDF, BrainVision, FIF and EEGLAB, through MNE."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bci_online.dsp.source import Column, Overrides, check_size, describe
from bci_online.recordings.edf_header import EdfHeader
from bci_online.recordings.recording import Marker, Recording, sample_at, trigger_markers
from bci_online.steps import Array

SUFFIXES = (".edf", ".bdf", ".gdf", ".vhdr", ".fif", ".fif.gz", ".set")
_CUT_SHORT = re.compile(r"Number of records|Invalid tag|truncated", re.I)


def read(path: Path, overrides: Overrides) -> Recording:
    import mne

    title = f"File {path.name!r}"
    header = EdfHeader(path) if path.suffix.lower() in (".edf", ".bdf") else None
    # MNE logs to standard output, which is for results.
    with warnings.catch_warnings(record=True) as caught, mne.utils.catch_logging("warning"):
        warnings.simplefilter("always")
        raw = _open(path)
        check_size(title, len(raw.ch_names), overrides.rate_hz or raw.info["sfreq"])
        data = _samples(raw)
    columns = _edf_columns(raw, header, data) if header else _typed_columns(raw, data, overrides)
    recording = Recording(path.name, describe(title, columns, raw.info["sfreq"], overrides), data)
    if data.shape[1] < raw.n_times or any(_CUT_SHORT.search(str(w.message)) for w in caught):
        recording.notes.append(
            f"{title} was cut short, or never closed. Using the {data.shape[1]} samples it holds."
        )
    elif path.suffix.lower() == ".vhdr" and _ends_mid_sample(raw):
        recording.notes.append(f"{title}: its data file was cut short. Using what it holds.")
    if header and header.discontinuous:
        recording.timestamps, events = header.timeline(raw.info["sfreq"], data.shape[1])
        places = sample_at(recording.timestamps, np.array([onset for onset, _, _ in events]))
        recording.markers = [
            Marker(int(at), text, duration_s)
            for at, (_, duration_s, text) in zip(places, events, strict=True)
        ]
    else:
        recording.markers = _annotations(raw)
    if not recording.markers and data.shape[1]:
        for column, values in zip(columns, data, strict=True):
            if column.is_trigger:
                # BioSemi keeps the amplifier's own state above the 16 trigger bits.
                codes = values % 2**16 if path.suffix.lower() == ".bdf" else values
                recording.markers += trigger_markers(codes, column.label)
    return recording


def _open(path: Path) -> Any:
    import mne

    readers = {".edf": mne.io.read_raw_edf, ".bdf": mne.io.read_raw_bdf}
    reader = readers.get(path.suffix.lower())
    if reader is None:
        return mne.io.read_raw(path)
    try:
        return reader(path)
    except Exception:  # MNE raises a bare Exception for annotations that are not UTF-8
        return reader(path, encoding="latin1")


def _samples(raw: Any) -> Array:
    """All samples, or those before the point at which the file ends."""
    try:
        return raw.get_data()
    except (ValueError, RuntimeError, OSError, AssertionError, AttributeError):
        good, bad = 0, int(raw.n_times)
        while bad - good > 1:
            middle = (good + bad) // 2
            try:
                raw.get_data(start=middle - 1, stop=middle)
                good = middle
            except (ValueError, RuntimeError, OSError, AssertionError, AttributeError):
                bad = middle
        if not good:
            raise
        return raw.get_data(stop=good)


def _ends_mid_sample(raw: Any) -> bool:
    return bool(Path(raw.filenames[0]).stat().st_size % raw.n_times)


def _edf_columns(raw: Any, header: EdfHeader, data: Array) -> list[Column]:
    """MNE takes a unit that it does not know for volts. Undo its scaling, and use the header's."""
    columns = []
    extras = raw._raw_extras[0]
    for k, (label, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        if kind != "stim":
            data[k] /= extras["units"][k]
        columns.append(Column(label, kind, header.units[extras["sel"][k]]))
    return columns


def _typed_columns(raw: Any, data: Array, overrides: Overrides) -> list[Column]:
    from mne.io.constants import FIFF

    columns = []
    for k, (channel, kind) in enumerate(zip(raw.info["chs"], raw.get_channel_types(), strict=True)):
        stated = (raw._orig_units or {}).get(channel["ch_name"], "")
        # BrainVision's electrodes without a position arrive as "misc".
        voltage = channel["unit"] == FIFF.FIFF_UNIT_V or stated.endswith("V")
        kind = "eeg" if kind == "misc" and voltage else kind
        # FIF stores volts. The others store microvolts by default, which is what --unit replaces.
        in_volts = not overrides.unit or type(raw).__name__ == "Raw"
        if kind == "eeg" and not in_volts:
            data[k] *= 1e6
        columns.append(Column(channel["ch_name"], kind, "V" if in_volts else "uV"))
    return columns


def _annotations(raw: Any) -> list[Marker]:
    notes, rate_hz = raw.annotations, raw.info["sfreq"]
    markers = [
        Marker(round((onset - raw.first_time) * rate_hz), str(text), float(duration_s))
        for onset, duration_s, text in zip(
            notes.onset, notes.duration, notes.description, strict=True
        )
    ]
    return [m for m in markers if m.sample or not m.text.startswith("New Segment")]
