"""The one way in for every recording."""

from pathlib import Path

import numpy as np

from bci_online.dsp import quality
from bci_online.dsp.mains import HumFilter
from bci_online.dsp.source import Overrides
from bci_online.dsp.units import unit_problem
from bci_online.errors import UserError
from bci_online.recordings import bids, mne_files, text_files, xdf_reader
from bci_online.recordings.recording import Recording

READERS = {
    **dict.fromkeys(mne_files.SUFFIXES, mne_files.read),
    **dict.fromkeys((".csv", ".tsv", ".txt"), text_files.read),
}
XDF_SUFFIXES = (".xdf", ".xdfz", ".xdf.gz")
SUFFIXES = (*READERS, *XDF_SUFFIXES)


def read_recording(
    path: str | Path, overrides: Overrides | None = None, stream: str | None = None
) -> Recording:
    """Read a file by its suffix. `stream` chooses among the streams of an XDF file."""
    path, overrides = Path(path), overrides or Overrides()
    if not path.is_file():
        what = "is a folder" if path.is_dir() else "does not exist"
        raise UserError(f"{path} {what}. Give the path of a recording.")
    suffix = next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), None)
    if suffix is None:
        raise UserError(
            f"Cannot tell the format of {path.name}. Give a file that ends in "
            f"{', '.join(SUFFIXES)} (for BrainVision the .vhdr). Save a spreadsheet as CSV."
        )
    try:
        if suffix in XDF_SUFFIXES:
            recording = xdf_reader.read(path, overrides, stream)
        else:
            recording = READERS[suffix](path, overrides)
    except UserError:
        raise
    except Exception as error:  # the libraries raise all sorts on damaged files
        raise UserError(
            f"Cannot read {path} as {suffix} ({str(error)[:160] or type(error).__name__}). "
            "It may be damaged: copy or export it again."
        ) from error
    if not recording.data.shape[1]:
        raise UserError(f"{path} holds no samples. Record or export it again.")
    bids.apply_events(recording, path)
    inside = [m for m in recording.markers if 0 <= m.sample < recording.data.shape[1]]
    recording.markers = sorted(inside, key=lambda marker: marker.sample)
    _note_doubts(recording)
    return recording


def _note_doubts(recording: Recording) -> None:
    source = recording.source
    if not source.rate_hz:
        recording.notes.append(f"{source.title} states no sampling rate. Pass --rate HZ.")
    if not source.unit_known:
        recording.notes.append(
            f"{source.title} states no unit, so it is taken as microvolts. If not, pass --unit."
        )
    signal = recording.microvolts(slice(5000))
    problem = unit_problem(signal, source.scales[0], source.title)
    if problem and source.rate_hz:  # strong hum is no wrong unit
        limits_uv = quality.default_limits(len(signal))[:, quality.HUM_LIMIT]
        HumFilter(source.rate_hz, limits_uv).clean(signal := np.ascontiguousarray(signal))
        problem = unit_problem(signal, source.scales[0], source.title)
    if problem:
        recording.notes.append(problem)
