"""Training in a process of its own, so that it shares no interpreter with the live loop."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from bci_online.errors import UserError
from bci_online.service.schemas import CalibrationPlan
from bci_online.service.task import Aborted

log = logging.getLogger(__name__)

TAG = "bci-online-report:"  # libraries print to standard output too


def train_apart(
    plan: CalibrationPlan, recording: Path, out: Path, aborted: threading.Event
) -> Iterator[tuple[str, float]]:
    """Yields what is being done, and the share that is done."""
    command = [sys.executable, "-m", __name__, plan.model_dump_json(), str(recording), str(out)]
    # One BLAS thread leaves a core for decoding.
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    problem = "Training ended unexpectedly; see the service's log."
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as job:

        def kill_if_aborted() -> None:
            while job.poll() is None:
                if aborted.wait(0.1):
                    job.kill()

        threading.Thread(target=kill_if_aborted, daemon=True).start()
        for report in _reports(job.stdout or ()):
            problem = report.get("problem", problem)
            if "task" in report:
                yield report["task"], report["share"]
    if aborted.is_set():
        raise Aborted
    if job.returncode:
        raise UserError(f"{problem} The recording is kept as {recording.name}.")


def _reports(lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    for line in lines:
        stray, _, report = line.decode(errors="replace").partition(TAG)
        if stray.strip():
            log.info(f"Training printed: {stray.strip()[:200]}")
        if report:
            yield json.loads(report)


def _report(**fields: object) -> None:
    sys.stdout.flush()
    os.write(1, f"{TAG}{json.dumps(fields)}\n".encode())  # in one piece, so that nothing cuts in


def _train(plan: CalibrationPlan, recording: Path, out: Path) -> None:
    from bci_online.decoding.model_file import save_model
    from bci_online.decoding.recipes import make_recipe
    from bci_online.progress import watched_by
    from bci_online.recordings import read_recording
    from bci_online.training.runs import Cues, make_dataset, working_channels
    from bci_online.training.trainer import SCORING, Trainer

    def tell(task: str, done: int, total: int) -> None:
        if task == SCORING:
            _report(task=task, share=done / (total + 1))

    read = read_recording(recording)
    channels, notes = (plan.channels, []) if plan.channels else working_channels(read)
    dataset = make_dataset([read], Cues(channels=",".join(channels), trial_s=plan.cue_s))
    recipe = make_recipe(plan.recipe, classifier=plan.classifier)
    with watched_by(tell):
        trainer = Trainer(dataset, recipe, bool(plan.channels))
        model = trainer.train(trainer.evaluate())
    model.score["verdict"] += [*notes, "Expect less on another day, with the headset put on anew."]
    save_model(model, out)


if __name__ == "__main__":
    try:
        _train(CalibrationPlan.model_validate_json(sys.argv[1]), *map(Path, sys.argv[2:]))
    except UserError as error:
        _report(problem=str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
