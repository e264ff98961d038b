"""Two names of release 6350fcf, for which the service itself has no more use."""

import threading
from collections.abc import Iterator
from pathlib import Path

from bci_online.service.live.loop import LiveLoop
from bci_online.service.live.publisher import Publisher
from bci_online.service.schemas import CalibrationPlan
from bci_online.service.tasks.calibration import CALIBRATION, learner
from bci_online.service.tasks.cueing import Announce, CuedTask, Stage
from bci_online.service.tasks.training_process import TrainingJob, TrainingProcess


class Calibration(CuedTask):
    name = CALIBRATION

    def __init__(
        self,
        plan: CalibrationPlan,
        path: Path,
        live: LiveLoop,
        publisher: Publisher,
        announce: Announce,
    ) -> None:
        stage, learn = Stage(live, publisher, announce), learner(plan, path, live.use_model)
        super().__init__(CALIBRATION, plan, path.with_suffix(".xdf"), stage, learn)


def train_apart(
    plan: CalibrationPlan, recording: Path, out: Path, aborted: threading.Event
) -> Iterator[tuple[str, float]]:
    with TrainingProcess(aborted) as process:
        for report in process.do(TrainingJob(recording=recording, plan=plan, out=out)):
            if report.doing:
                yield report.doing, report.share
