"""Re-centring the model in use on a short rest, taken from the live stream."""

import re
from dataclasses import replace

import numpy as np

from bci_online.decoding.baseline import describe_gains, recentre
from bci_online.decoding.model_file import save_model
from bci_online.errors import UserError
from bci_online.names import RATE_HZ
from bci_online.service.live import LiveLoop
from bci_online.service.publisher import Publisher
from bci_online.service.schemas import TaskStatus
from bci_online.service.store import Store
from bci_online.service.task import Task
from bci_online.steps import Array


class LiveBaseline(Task):
    name = "baseline"

    def __init__(self, seconds: float, store: Store, live: LiveLoop, publisher: Publisher) -> None:
        super().__init__(live, publisher)
        if live.model is None:
            raise UserError("There is no model to re-centre. Choose one, or calibrate.")
        self._model, self._seconds, self._store = live.model.for_source(self.source), seconds, store
        self._front_end = self._model.front_end(self.source)

    def work(self) -> None:
        arrived: list[tuple[Array, Array]] = []
        self.live.set_tap(self.name, lambda name, source, *pulled: arrived.append(pulled))
        signal = np.empty((len(self._model.channels), 0))
        while (left_s := self._seconds - signal.shape[1] / RATE_HZ) > 0:
            self.sleep(0.1)
            self.status = TaskStatus(
                state="running",
                message=self.signal_problem() or "Sit still and rest.",
                progress=1 - left_s / self._seconds,
                seconds_left=left_s,
            )
            parts = [self._front_end.push(*arrived.pop(0)) for _ in range(len(arrived))]
            signal = np.hstack([signal, *parts])
        model = recentre(self._model, signal)
        if model.whitener or not np.array_equal(model.gains, self._model.gains):
            stem = re.sub(r"-\d{8}-\d{6}$", "", re.sub(r"[^\w -]", "_", model.name))
            path = self._store.new_model_path(None, prefix=stem)
            model = replace(model, name=path.stem)
            save_model(model, path)
            self.live.use_model(model)
        message = describe_gains(model)
        self.status = TaskStatus(state="done", message=message, progress=1, model=model.name)
