"""A recording in memory, whatever its format was."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci_online.dsp.source import Source
from bci_online.steps import Array


@dataclass(frozen=True)
class Marker:
    sample: int
    text: str
    duration_s: float = 0.0
    stream: str = ""  # a file may hold several series of markers


@dataclass
class Recording:
    """`data` is `(columns, samples)` as stored; `source` says where the EEG is, and its scale."""

    name: str
    source: Source
    data: Array
    markers: list[Marker] = field(default_factory=list)
    timestamps: Array | None = None  # seconds, where the file has them
    notes: list[str] = field(default_factory=list)  # what the user should be told

    def microvolts(self, samples: slice = slice(None)) -> Array:
        """The EEG channels, `(channels, samples)`."""
        with np.errstate(all="ignore"):
            return self.data[self.source.columns, samples] * np.array(self.source.scales)[:, None]

    def fingerprint(self) -> str:
        """Of the samples, so that it survives a change of name."""
        return hashlib.sha256(np.ascontiguousarray(self.data).data).hexdigest()

    def summary(self) -> dict[str, Any]:
        source, samples = self.source, self.data.shape[1]
        first = float(self.microvolts(slice(1))[0, 0])
        texts, counts = np.unique([marker.text for marker in self.markers], return_counts=True)
        return {
            "file": self.name,
            "rate_hz": source.rate_hz,
            "channels": list(source.labels),
            "samples": samples,
            "duration_s": samples / source.rate_hz if source.rate_hz else None,
            "markers": len(self.markers),
            "marker_counts": dict(zip(texts.tolist(), counts.tolist(), strict=True)),
            "first_sample_uv": first if source.unit_known and np.isfinite(first) else None,
            "synthetic": source.synthetic,
            "warnings": self.notes,
        }


def trigger_markers(values: Array, stream: str) -> list[Marker]:
    """A marker wherever a trigger channel steps up to a code, or from one code to another.

    Some channels idle at a level other than zero. A step down to the lowest level is no marker.
    """
    codes = np.rint(np.nan_to_num(values, posinf=0, neginf=0))
    idle = 0 if (codes == 0).any() else codes.min()
    onsets = np.flatnonzero((codes != np.r_[idle, codes[:-1]]) & (codes != idle))
    return [Marker(int(at), f"{codes[at]:.0f}", stream=stream) for at in onsets]


def sample_at(timestamps: Array, times: Array) -> Array:
    """The index of the sample nearest to each time."""
    rising = np.maximum.accumulate(np.nan_to_num(timestamps, nan=-np.inf))
    after = np.searchsorted(rising, times).clip(0, len(rising) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(times - rising[before] < rising[after] - times, before, after)
