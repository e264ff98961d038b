"""The trigger channels of a recording, beside its annotations or its streams of markers."""

import re
from collections import Counter
from collections.abc import Callable

from bci_online.caller import by_reader
from bci_online.errors import listing
from bci_online.recordings.recording import Recording
from bci_online.settings import LABELS, MARKER_COLUMN, Note
from bci_online.sources.columns import Column
from bci_online.sources.markers import (
    Series,
    as_codes,
    coincide,
    set_aside_doubtful,
    trigger_series,
)

_NO_CUE = re.compile(r"bad|edge|boundary|new segment|comment|.*(blink|artifact|artefact)", re.I)


def add_triggers(recording: Recording, read: Callable[[int], Series] | None = None) -> None:
    """They are set aside if the markers so far look like cues, which they would only repeat.

    `read` gives the markers of a column, where its values in `recording.data` will not do.
    """
    source, before = recording.source, list(recording.markers)
    if not recording.data.shape[1]:
        return
    triggers = [
        read(k)
        if read
        else trigger_series(as_codes(recording.data[k]), source.names[k], source.rate_hz)
        for k in source.marker_columns
    ]
    named = [Column(series.name).is_trigger for series in triggers]
    recording.notes += set_aside_doubtful(triggers, named, source.title)
    repeats = Counter(marker.text for marker in before if not _NO_CUE.match(marker.text))
    has_cues, hidden = max(repeats.values(), default=0) >= 3, []
    for series in triggers:
        same_events = 2 * sum(coincide(series.markers, before, source.rate_hz or 1)) > len(
            series.markers
        )
        if series.markers and not series.set_aside and (has_cues or same_events):
            series.set_aside = True
            hidden += [] if same_events else [series.name]
        recording.add(series)
    if hidden:
        recording.notes.append(Note.about(MARKER_COLUMN, lambda: _unused(source.title, hidden)))


def _unused(title: str, channels: list[str]) -> str:
    found = f"{title} has more markers in the channel {listing(channels)}."
    chosen = by_reader(f'{MARKER_COLUMN} "{channels[0]}"', python=MARKER_COLUMN.given(channels[0]))
    return by_reader(
        f"{found} They count only if {LABELS} names them, or with {chosen}.",
        page=f"{found} They are not used.",
    )
