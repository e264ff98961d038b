"""Passing on cues: the service's own, and the markers that come with the headset's stream."""

from collections.abc import Callable, Mapping

from bci_online.names import CLASS_NAMES
from bci_online.recordings.recorder import Recorder
from bci_online.service.live.hub import Hub
from bci_online.service.schemas import CueMessage
from bci_online.sources.codes import STANDARD_CUES, classes_by_key, marker_key
from bci_online.streams.acquisition import Acquisition
from bci_online.streams.discovery import Found
from bci_online.streams.marker_streams import (
    MarkerListener,
    TriggerColumns,
    is_cues,
    markers_for,
    on_eeg_clock,
)
from bci_online.streams.outlets import cue_outlet


class CueRelay:
    """Each goes to the websocket, the recording and `on_cue`. `labels` name more classes."""

    def __init__(
        self,
        name: str,
        labels: Mapping[str, str],
        acquisition: Acquisition,
        hub: Hub,
        recorder: Recorder | None,
        on_cue: Callable[[CueMessage], None],
    ) -> None:
        self._name, self._acquisition, self._hub = name, acquisition, hub
        self._recorder, self._on_cue = recorder, on_cue
        self._classes = STANDARD_CUES | classes_by_key({**CLASS_NAMES, **labels})
        self._outlet = cue_outlet(name)
        self.triggers = TriggerColumns(self._show)
        self._listener = MarkerListener(acquisition.directory, self._marker_streams, self._heard)

    def announce(self, cue: str, stamp: float) -> None:
        """A cue of our own, which goes out on LSL too."""
        self._outlet.push_sample([cue], stamp)
        self._record(f"{self._name}-cues", cue, stamp)
        self._show(cue, stamp, is_ours=True)

    def close(self) -> None:
        self._listener.close()

    def _marker_streams(self, streams: list[Found]) -> list[Found]:
        """Our own cues come by a shorter way, and those of other services are not ours."""
        return markers_for(self._acquisition, [s for s in streams if not is_cues(s)])

    def _heard(self, found: Found, text: str, stamp: float) -> None:
        stamp = on_eeg_clock(self._acquisition, stamp)
        self._record(found.name, text, stamp)
        self._show(text, stamp)

    def _record(self, stream: str, text: str, stamp: float) -> None:
        if self._recorder:
            self._recorder.add_text(stream, "Markers", text, stamp)

    def _show(self, text: str, stamp: float, is_ours: bool = False) -> None:
        message = CueMessage(
            source="calibration" if is_ours else "stream",
            text=text[:200],
            cue=self._classes.get(marker_key(text)),
            lsl_time=stamp,
        )
        self._hub.publish("cue", message.model_dump_json())
        self._on_cue(message)
