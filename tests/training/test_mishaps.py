"""What must not spoil a training."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from bci_online import Decoder, load_model
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation import batch, statistics
from bci_online.evaluation.trainer import Trainer
from bci_online.evaluation.verdict import verdict
from bci_online.features import CentredFeatures
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.service._released import train_apart
from bci_online.service.schemas import CalibrationPlan
from bci_online.training.datasets import Cues, make_dataset
from tests.conditions import commands
from tests.helpers import imagined, save_xdf

SMALL = Cues(channels="C3,Cz,C4", directions="L,R")


def dataset(*seeds):
    return make_dataset([synthetic_recording(5, seed) for seed in seeds], SMALL)


@pytest.mark.parametrize("features", [None, "spatial"])
def test_trials_that_come_after_ten_idle_minutes_set_the_gate(features):
    def late(recording):
        idle = imagined("rest", 610)
        markers = [replace(m, sample=m.sample + idle.shape[1]) for m in recording.markers]
        return replace(recording, data=np.hstack([idle, recording.data]), markers=markers)

    runs = make_dataset([late(synthetic_recording(5, seed)) for seed in (0, 1)], SMALL)
    model, unseen = Trainer(runs, make_recipe(features=features)).train(), synthetic_recording(2, 9)
    assert {"L", "R"} <= set(commands(Decoder(model, source=unseen.source).push(unseen.data)))


@pytest.mark.slow
def test_stray_output_does_not_fail_a_calibration(tmp_path, monkeypatch):
    noise = r"import os; os.write(1, b'hello\n[1]\n\xff{\"task\": no line end')"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    plan = CalibrationPlan(directions={"L"}, channels=["C3", "C4"])
    recording = save_xdf(synthetic_recording(6), tmp_path / "a.xdf")
    steps = list(train_apart(plan, recording, tmp_path / "a.bci", threading.Event()))
    assert steps[0][1] == 0 and load_model(tmp_path / "a.bci").channels == ("C3", "C4")


def test_a_numerical_error_loses_only_its_own_subject(monkeypatch):
    def unreadable():
        raise FloatingPointError("overflow")

    def evaluate(trainer, sensitivity, works=Trainer.evaluate):
        if trainer.dataset.runs[0].name == "synthetic-2":
            raise np.linalg.LinAlgError("Singular matrix")
        return works(trainer, sensitivity)

    monkeypatch.setattr(Trainer, "evaluate", evaluate)
    subjects = {"a": lambda: dataset(2, 3), "b": unreadable, "c": lambda: dataset(0, 1)}
    results, failures = batch.evaluate_all(subjects, [make_recipe()], batch.Plan())
    assert [result.subject for result in results] == ["c"]
    assert "Singular matrix" in failures[0] and failures[1].startswith("b: ")


@pytest.mark.parametrize(("right", "trials", "well"), [(17, 24, False), (40, 48, True)])
def test_well_above_chance_takes_more_than_a_lucky_few(right, trials, well):
    score = replace(
        Trainer(dataset(0, 1), make_recipe()).evaluate().score(),
        accuracy=right / trials,
        trials=trials,
        confidence_interval=statistics.interval(right, trials),
        chance_limit=statistics.chance_limit(trials, 0.5),
    )
    assert ("well above chance" in " ".join(verdict(score))) == well


def test_costly_features_are_computed_once_however_many_folds_ask(monkeypatch):
    counts, compute = [], CentredFeatures.of_spectra

    def counting(self, bins, samples):
        counts.append(len(bins))
        return compute(self, bins, samples)

    monkeypatch.setattr(CentredFeatures, "of_spectra", counting)
    runs = dataset(0, 1, 2, 3)
    Trainer(runs, make_recipe()).train()
    strides = sum(run.signal.shape[1] for run in runs.runs) / 32
    assert strides / 2 < sum(counts) < 2 * strides
    counts.clear()
    Trainer(replace(runs, runs=runs.runs[1:]), make_recipe()).train()
    assert counts == []
