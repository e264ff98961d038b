"""Calibration: cue the person, record, train in another process, and switch to the model."""

import logging
import random
import threading
import time
from collections.abc import Callable
from pathlib import Path

from bci_online.decoding.model_file import load_model
from bci_online.decoding.recipes import make_recipe
from bci_online.dsp.montage import match_channels
from bci_online.errors import UserError
from bci_online.names import DIRECTIONS, END, PAUSE, READY, REST
from bci_online.recordings.recorder import Recorder
from bci_online.service.live import LiveLoop
from bci_online.service.publisher import Publisher
from bci_online.service.schemas import CalibrationPlan, TaskStatus
from bci_online.service.task import Aborted, Task
from bci_online.service.training_job import train_apart
from bci_online.streams.lsl import now

log = logging.getLogger(__name__)

LEAD_IN_S = 2.0


def schedule(plan: CalibrationPlan) -> list[str]:
    """Shuffled rounds that hold each class once, so that any stretch of them is balanced."""
    classes = [*(name for name in DIRECTIONS if name in plan.directions), REST]
    return [cue for _ in range(plan.trials) for cue in random.sample(classes, len(classes))]


class Calibration(Task):
    name = "calibration"

    def __init__(
        self,
        plan: CalibrationPlan,
        path: Path,
        live: LiveLoop,
        publisher: Publisher,
        announce: Callable[[str, float], None],
    ) -> None:
        super().__init__(live, publisher)
        recipe = make_recipe(plan.recipe, classifier=plan.classifier)
        if plan.cue_s < recipe.window_s:
            raise UserError(
                f"cue_s is {plan.cue_s:g}, but {recipe.name!r} needs {recipe.window_s:g} s."
            )
        match_channels(plan.channels or [], self.source.labels, self.source.title)
        self._plan, self._path, self._announce = plan, path, announce
        self._recorder = Recorder(path.with_suffix(".xdf"))
        self._resumed = threading.Event()
        self._resumed.set()

    def pause(self) -> None:
        self._resumed.clear()

    def resume(self) -> None:
        self._resumed.set()

    def work(self) -> None:
        self.live.set_tap(self.name, self._recorder.add_eeg)
        try:
            self._cue_all()
        finally:
            self._mark(END)
            time.sleep(0.3)  # for the last trial's samples to arrive
            self.live.set_tap(self.name, None)
            self._recorder.close()
        self.status = TaskStatus(state="training", message="Training.")
        for task, share in train_apart(self._plan, self._recorder.path, self._path, self.aborted):
            self.status = TaskStatus(state="training", message=f"{task}.", progress=share)
        model = load_model(self._path)
        self.live.use_model(model)
        log.info(f"Saved the model as {self._path}.")
        self.status = TaskStatus(
            state="done",
            message=f"Saved as {self._path}, and now in use.",
            progress=1,
            model=model.name,
            verdict=model.score["verdict"],
        )

    def _cue_all(self) -> None:
        plan, cues, done = self._plan, schedule(self._plan), 0
        self._show(READY, LEAD_IN_S)
        while done < len(cues):
            self.status = TaskStatus(
                state="running",
                message=f"Trial {done + 1} of {len(cues)}",
                progress=done / len(cues),
                seconds_left=(len(cues) - done) * (plan.cue_s + plan.break_s),
            )
            if self._show(READY, plan.break_s) and self._show(cues[done], plan.cue_s):
                done += 1
            else:  # the trial is done again
                self._mark(PAUSE)
                while why := self._hindrance():
                    self.status = self.status.model_copy(update={"state": "paused", "message": why})
                    self.sleep(0.05)

    def _show(self, cue: str, seconds: float) -> bool:
        """False if it was interrupted."""
        until = self._mark(cue) + seconds
        while not self._hindrance():
            if now() >= until:
                return True
            self.sleep(min(until - now(), 0.05))
        return False

    def _hindrance(self) -> str | None:
        if self._recorder.problem:
            raise UserError(self._recorder.problem)
        if self.aborted.is_set():
            raise Aborted
        return self.signal_problem() or (None if self._resumed.is_set() else "Paused.")

    def _mark(self, cue: str) -> float:
        stamp = now()
        self.status = self.status.model_copy(update={"cue": cue})
        self._recorder.add_text("cues", "Markers", cue, stamp)
        self._announce(cue, stamp)
        return stamp
