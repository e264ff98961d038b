"""Training in a process of its own, so that it shares no interpreter with the live loop."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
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
    words = [plan.model_dump_json(), str(recording), str(out)]
    for news in run_apart(__name__, words, recording, aborted):
        yield news["task"], news["share"]


def run_apart(
    module: str, words: Sequence[str], recording: Path, aborted: threading.Event
) -> Iterator[dict[str, Any]]:
    """Run a module that calls `run_job`, and yield what it reports."""
    command = [sys.executable, "-m", module, *words]
    # One BLAS thread leaves a core for decoding.
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    problem = "Training ended unexpectedly; see the service's log."
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as job:

        def kill_if_aborted() -> None:
            while job.poll() is None:
                if aborted.wait(0.1):
                    job.kill()

        threading.Thread(target=kill_if_aborted, daemon=True).start()
        for news in _reports(job.stdout or ()):
            if "problem" in news:
                problem = news["problem"]
            else:
                yield news
    if aborted.is_set():
        raise Aborted
    if job.returncode:
        raise UserError(f"{problem} The recording is kept as {recording.name}.")


def _reports(lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    for line in lines:
        stray, _, text = line.decode(errors="replace").partition(TAG)
        if stray.strip():
            log.info(f"Training printed: {stray.strip()[:200]}")
        if text:
            yield json.loads(text)


def report(**fields: object) -> None:
    sys.stdout.flush()
    os.write(1, f"{TAG}{json.dumps(fields)}\n".encode())  # in one piece, so that nothing cuts in


def run_job(work: Callable[[], None]) -> None:
    """The other process's side: do the work, and report its progress and any refusal."""
    from bci_online.progress import watched_by
    from bci_online.training.trainer import SCORING

    def tell(task: str, done: int, total: int) -> None:
        if task == SCORING:
            report(task=task, share=done / (total + 1))

    try:
        with watched_by(tell):
            work()
    except UserError as error:
        report(problem=str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def _train(plan: CalibrationPlan, recording: Path, out: Path) -> None:
    from bci_online.decoding.model_file import save_model
    from bci_online.decoding.recipes import make_recipe
    from bci_online.recordings import read_recording
    from bci_online.training.runs import Cues, make_dataset, working_channels
    from bci_online.training.trainer import Trainer

    earlier = [read_recording(recording.with_name(f"{name}.xdf")) for name in plan.add_to]
    read = read_recording(recording)
    channels, notes = (plan.channels, []) if plan.channels else working_channels(read, plan.without)
    cues = Cues(None, ",".join(channels), ",".join(plan.directions), plan.cue_s)
    recipe = make_recipe(plan.recipe, classifier=plan.classifier)
    trainer = Trainer(make_dataset([*earlier, read], cues), recipe, bool(plan.channels))
    model = trainer.train(trainer.evaluate())
    model.score["verdict"] += [*notes, "Expect less on another day, with the headset put on anew."]
    save_model(model, out)


if __name__ == "__main__":
    run_job(
        lambda: _train(CalibrationPlan.model_validate_json(sys.argv[1]), *map(Path, sys.argv[2:]))
    )
