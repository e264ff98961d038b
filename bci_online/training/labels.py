"""Which markers are cues, and the trials that they open."""

from dataclasses import dataclass
from pathlib import Path

from bci_online.errors import UserError, listing
from bci_online.names import BREAKS, CLASS_NAMES, PAUSE, RATE_HZ
from bci_online.recordings import Marker, Recording, physionet
from bci_online.recordings.tables import read_text

TRIAL_S = 4.0  # for a marker with no duration, unless the next one comes sooner
REPEAT_S = 3.0  # the same marker again within this goes on with the same trial


@dataclass(frozen=True)
class Trial:
    label: str
    start: int  # samples at 128 Hz
    stop: int


def label_map(labels: str | None, file_name: str) -> dict[str, str]:
    """From a marker, in lower case, to its class. `labels` is what `--labels` takes."""
    if labels is None:
        return dict(CLASS_NAMES)
    if labels.strip().lower() == "physionet":
        pairs = physionet.run_labels(file_name)
        return {marker.casefold(): label for marker, label in pairs.items()}
    if len(labels) < 250 and Path(labels).is_file():
        text, notes = read_text(Path(labels))
        if notes:
            raise UserError(f"{labels} is not UTF-8, so its markers are unclear. Save it as UTF-8.")
        entries = [line for line in text.split("\n") if not line.lstrip().startswith("#")]
    else:
        entries = labels.split(",")
    mapping: dict[str, str] = {}
    for entry in filter(None, (entry.strip().strip(';,"') for entry in entries)):
        marker, _, label = (part.strip().strip('"').casefold() for part in entry.rpartition("="))
        if not marker or label not in CLASS_NAMES:
            raise UserError(
                f"--labels holds {entry[:60]!r}. Give 'physionet', pairs such as 'T1=L,T2=R,"
                "T0=rest', or a file with a pair on each line. The classes are U, D, L, R and rest."
            )
        if mapping.setdefault(marker, CLASS_NAMES[label]) != CLASS_NAMES[label]:
            raise UserError(f"--labels gives the marker {marker!r} two classes. Keep one.")
    return mapping


def find_trials(recording: Recording, labels: str | None, trial_s: float | None) -> list[Trial]:
    """Trials in order and without overlap. `trial_s` overrides their length."""
    mapping = label_map(labels, recording.name)
    rate_hz = recording.source.known_rate()
    trials: list[Trial] = []
    previous: Marker | None = None
    for k, marker in enumerate(recording.markers):
        label = mapping.get(marker.text.strip().casefold())
        if label is None:
            continue
        seconds = _length_s(recording.markers, k, rate_hz, trial_s)
        if not seconds:
            continue
        start = round(marker.sample / rate_hz * RATE_HZ)
        stop = round((marker.sample / rate_hz + seconds) * RATE_HZ)
        if previous:
            last = trials.pop()
            close = marker.sample - previous.sample < REPEAT_S * rate_hz
            if previous.text == marker.text and close and start <= last.stop + 1:
                start = last.start
            else:
                trials.append(Trial(last.label, last.start, min(last.stop, start)))
        trials.append(Trial(label, start, stop))
        previous = marker
    if not trials:
        found = listing(map(repr, dict.fromkeys(m.text for m in recording.markers)), 12)
        hint = "physionet" if physionet.run_number(recording.name) else "'MARKER=L,MARKER=R,...'"
        raise UserError(
            f"No marker in {recording.name} names a class. Its markers: {found}. "
            f"Map them to U, D, L, R and rest with --labels {hint}."
        )
    return trials


def _length_s(markers: list[Marker], index: int, rate_hz: float, trial_s: float | None) -> float:
    marker = markers[index]
    if not trial_s and marker.duration_s >= 0.5:  # shorter ones are the widths of trigger pulses
        return marker.duration_s
    for k in range(index + 1, len(markers)):
        seconds = (markers[k].sample - marker.sample) / rate_hz
        if seconds >= (trial_s or TRIAL_S):
            break
        follows = not trial_s and markers[k].stream == marker.stream and seconds > 0.1
        if follows or (seconds and markers[k].text in BREAKS):
            # A calibration repeats a trial that was paused.
            return 0.0 if markers[k].text == PAUSE else seconds
    return trial_s or TRIAL_S
