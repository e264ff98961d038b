"""Events from a BIDS `events.tsv` beside a recording."""

import math
import re
from pathlib import Path

from bci_online.errors import UserError, listing
from bci_online.recordings.recording import Marker, Recording
from bci_online.recordings.tables import read_table


def apply_events(recording: Recording, path: Path) -> None:
    """If the recording has an events file, its events replace the markers in the file itself."""
    stem = re.sub(r"(_i?eeg)?\.\w+(\.gz)?$", "", path.name, flags=re.I)
    events = path.with_name(f"{stem}_events.tsv")
    if not events.is_file() or not recording.source.rate_hz:
        return
    if len(events.read_bytes().strip().splitlines()) < 2:
        return
    table = read_table(events, header_names=("onset",))
    recording.notes += table.notes
    names = [re.sub(r"[ -]", "_", name.lower()) for name in table.header]
    kinds = [names.index(name) for name in ("trial_type", "value") if name in names]
    if "onset" not in names or not kinds:
        raise UserError(
            f"{events.name} has the columns {listing(table.header)}. "
            "It needs onset, and trial_type or value."
        )
    onsets = table.numbers(names.index("onset"))
    durations = table.numbers(names.index("duration")) if "duration" in names else onsets * 0
    if lost := [
        line for line, at in zip(table.lines, onsets, strict=True) if not math.isfinite(at)
    ]:
        recording.notes.append(f"{events.name} has no onset in line {listing(lost)}; left out.")
    labels = zip(*(table.texts(kind) for kind in kinds), strict=True)
    recording.markers = [
        Marker(
            round(onset * recording.source.rate_hz),
            next((text for text in texts if text.lower() not in ("", "n/a")), "n/a"),
            float(duration) if math.isfinite(duration) else 0.0,
        )
        for onset, duration, texts in zip(onsets, durations, labels, strict=True)
        if math.isfinite(onset)
    ]
