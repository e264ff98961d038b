"""EEG files in, XDF out, the synthetic head, and public data."""

from bci_online.recordings.read import read_recording
from bci_online.recordings.recording import Marker, Recording

__all__ = ["Marker", "Recording", "read_recording"]
