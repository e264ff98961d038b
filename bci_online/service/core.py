"""The service's parts, put together. The routes call this, and it knows nothing of HTTP."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bci_online.decoding.decoder import hop_samples
from bci_online.decoding.model import Model
from bci_online.decoding.model_file import ANYONE, bundled_models, load_model
from bci_online.dsp.source import Overrides
from bci_online.errors import UserError
from bci_online.names import CLASS_NAMES, HOP_S, LSL_NAME, SENSITIVITY
from bci_online.outputs import make_device
from bci_online.recordings.recorder import Recorder
from bci_online.service.calibration import Calibration
from bci_online.service.live import LiveLoop, warm_up
from bci_online.service.live_baseline import LiveBaseline
from bci_online.service.metrics import Metrics
from bci_online.service.monitor import Monitor
from bci_online.service.publisher import Publisher
from bci_online.service.schemas import CalibrationPlan, CueMessage, StreamChoice
from bci_online.service.store import Store
from bci_online.service.task import Task
from bci_online.streams.acquisition import Acquisition
from bci_online.streams.discovery import Found
from bci_online.streams.headset import SyntheticHeadset
from bci_online.streams.markers import MarkerListener, markers_for, on_eeg_clock
from bci_online.streams.outlets import marker_outlet


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    model: Model | None = None
    stream: str | None = None
    overrides: Overrides = field(default_factory=Overrides)
    hop_s: float = HOP_S
    sensitivity: float = SENSITIVITY
    outputs: Sequence[str] = ()
    record: Path | None = None
    overwrite: bool = False
    lsl_name: str = LSL_NAME
    labels: dict[str, str] = field(default_factory=dict)  # more markers that name a class
    paused: bool = False


class Service:
    def __init__(self, settings: Settings, headset: SyntheticHeadset | None = None) -> None:
        self.settings, self.headset = settings, headset
        hop_samples(settings.hop_s)
        devices = [make_device(url) for url in settings.outputs]
        warm_up(settings.model)
        self.anyone = load_model(bundled_models()[ANYONE])
        self.store, self.metrics, self.monitor = Store(settings.data_dir), Metrics(), Monitor()
        acquisition = Acquisition(settings.stream, settings.overrides, bool(settings.model))
        self._cues = marker_outlet(f"{settings.lsl_name}-cues")
        self.recorder = Recorder(settings.record, settings.overwrite) if settings.record else None
        self.publisher = Publisher(settings.lsl_name, devices, self.recorder, self.metrics)
        self.live = LiveLoop(
            acquisition,
            self.publisher,
            self.metrics,
            settings.model,
            settings.hop_s,
            settings.sensitivity,
        )
        self.live.set_tap("monitor", self.monitor.tap)
        self.live.set_tap("recorder", self.recorder.add_eeg if self.recorder else None)
        self.tasks: dict[str, Task] = {}
        self._one_task = threading.Lock()
        if settings.paused:
            self.pause()
        self._markers = MarkerListener(acquisition.directory, self._marker_streams, self._on_marker)
        self.live.start()

    def close(self) -> None:
        self.publisher.close()  # first, so that things stop moving
        for task in self.tasks.values():
            task.abort()
        self.live.close()
        self._markers.close()
        if self.recorder:
            self.recorder.close(0.5)

    def pause(self) -> None:
        self.publisher.hold("user", "Paused.")

    def resume(self) -> None:
        self.publisher.release("user")

    def choose_stream(self, choice: StreamChoice) -> None:
        """What the choice leaves open, the command line's flags fill in."""
        self._check_free()
        flags = self.settings.overrides
        overrides = Overrides(
            choice.channel_names or flags.channel_names,
            choice.rate_hz or flags.rate_hz,
            choice.unit or flags.unit,
        )
        self.live.call(lambda: self.live.acquisition.switch(choice.stream, overrides))

    def choose_model(self, name: str) -> None:
        self._check_free()
        self.live.use_model(self.store.load(name))

    def calibrate(self, plan: CalibrationPlan) -> None:
        path = self.store.new_model_path(plan.name)
        self._begin(lambda: Calibration(plan, path, self.live, self.publisher, self._announce))

    def take_baseline(self, seconds: float) -> None:
        self._begin(lambda: LiveBaseline(seconds, self.store, self.live, self.publisher))

    def running(self, name: str) -> Task:
        task = self.tasks.get(name)
        if task is None or not task.status.busy:
            raise UserError(f"No {name} is under way. Start one first.")
        return task

    def _begin(self, make: Callable[[], Task]) -> None:
        with self._one_task:
            self._check_free()
            task = make()
            self.tasks = self.tasks | {task.name: task}
            task.start()

    def _check_free(self) -> None:
        if busy := [name for name, task in self.tasks.items() if task.status.busy]:
            raise UserError(f"A {busy[0]} is under way. Let it finish, or abort it.")

    def _announce(self, cue: str, stamp: float) -> None:
        self._cues.push_sample([cue], stamp)
        if self.headset:
            self.headset.follow(cue)
        self._pass_on(f"{self.settings.lsl_name}-cues", cue, stamp, calibration=True)

    def _marker_streams(self, streams: list[Found]) -> list[Found]:
        others = [found for found in streams if found.name != f"{self.settings.lsl_name}-cues"]
        return markers_for(self.live.acquisition, others)

    def _on_marker(self, found: Found, text: str, stamp: float) -> None:
        self._pass_on(
            found.name, text, on_eeg_clock(self.live.acquisition, stamp), calibration=False
        )

    def _pass_on(self, stream: str, text: str, stamp: float, calibration: bool) -> None:
        if self.recorder:
            self.recorder.add_text(stream, "Markers", text, stamp)
        message = CueMessage(
            source="calibration" if calibration else "stream",
            text=text[:200],
            cue=(CLASS_NAMES | self.settings.labels).get(text.strip().casefold()),
            lsl_time=stamp,
        )
        self.publisher.hub.publish("cue", message.model_dump_json())
