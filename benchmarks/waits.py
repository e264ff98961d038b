"""The measurements of `speed.py` that a person waits for, in seconds by the clock."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from datetime import datetime
from pathlib import Path

import numpy as np
from common import data, run_file

from bci_online.decoding.model_file import bundled_models
from bci_online.practice.folders import ProfileFolder, Profiles
from bci_online.practice.profile import Round
from bci_online.recordings import Marker, Recording
from bci_online.recordings.synthetic import SOURCE, SyntheticHead
from bci_online.service.tasks.training_process import TrainingJob, TrainingProcess
from tests.helpers import save_xdf

ROUNDS, TRIALS = 10, 21  # of practice, as the page sets them
STARTING_S = 15.0  # a real round gives it two minutes


def seconds(*words: str | Path, **variables: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, *words]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - start


def imports() -> float:
    return seconds("-c", "import mne, numba, scipy, sklearn")


def training(turns: int = 5) -> tuple[float, float]:
    """The imports, and `train` on S002."""
    with tempfile.TemporaryDirectory() as folder:
        words = "-m", "bci_online", "train", data("physionet", "S002"), "--labels", "physionet"
        out = "--out", Path(folder, "model.bci"), "--force"
        times = [(imports(), seconds(*words, *out)) for _ in range(turns + 1)]
    return tuple(np.median(times[1:], axis=0))


def first_decode(turns: int = 3) -> tuple[float, float]:
    """A later `decode`, and one that finds no kernel in the cache."""
    words = "-m", "bci_online", "decode", run_file("S002", 12), "--model", "physionet-s002-elm"
    times = []
    for _ in range(turns):
        with tempfile.TemporaryDirectory() as cache:
            first, later = (seconds(*words, NUMBA_CACHE_DIR=cache) for _ in range(2))
        times.append((later, first))
    return tuple(np.median(times, axis=0))


def synthetic_round(folder: ProfileFolder, number: int) -> Round:
    head, parts, markers = SyntheticHead(number), [], []
    for cue in np.random.default_rng(number).permutation(["L", "R", "rest"] * (TRIALS // 3)):
        for text, head.imagining, samples in (("ready", "rest", 192), (cue, cue, 512)):
            markers.append(Marker(sum(part.shape[1] for part in parts), str(text)))
            parts.append(head.take(samples))
    file = f"round-{number}.xdf"
    save_xdf(Recording(file, SOURCE, np.hstack(parts), markers), folder.path / file)
    return Round(
        file=file, began=datetime.now(), imageries=["L", "R"], pending=number == ROUNDS - 1
    )


def retraining(turns: int = 3) -> tuple[float, float]:
    """The imports, and from the end of the tenth round to the new model, as the service does it."""
    with tempfile.TemporaryDirectory() as name:
        folder, times = Profiles(Path(name)).create("bench"), []
        rounds = [synthetic_round(folder, number) for number in range(ROUNDS)]
        folder.write(folder.read().model_copy(update={"rounds": rounds}))
        anyone = bundled_models()["anyone"].read_bytes()
        job = TrainingJob(
            recording=folder.path / rounds[-1].file, model=anyone, model_name="anyone"
        )
        for _ in range(turns):
            with TrainingProcess(threading.Event()) as process:
                time.sleep(STARTING_S)
                start = time.perf_counter()
                list(process.do(job))
                waited_s = time.perf_counter() - start
            times.append((imports(), waited_s))
    return tuple(np.median(times, axis=0))
