import json
from types import SimpleNamespace

import numpy as np
import pytest

from bci_online import Decision, load_model
from bci_online.cli.recorded_head import read_trials
from bci_online.control import make_scheme
from bci_online.decoding.recipes import make_recipe
from bci_online.dsp.rhythms import band_power
from bci_online.evaluation.arena import Attempt
from bci_online.evaluation.four_targets import play, task_scores
from bci_online.evaluation.pilot import Pilot
from bci_online.evaluation.recommend import recommend
from bci_online.evaluation.trainer import Trainer
from bci_online.evaluation.trial_head import TrialHead
from bci_online.evaluation.verdict import percent
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.training.datasets import Cues, load_dataset, make_dataset
from tests.helpers import cli, save_xdf

RUNS = make_dataset([synthetic_recording(4, seed=50)], Cues()).runs


def test_a_head_plays_what_it_is_told_without_the_cues_first_half_second():
    head = TrialHead(RUNS, seed=0)
    assert {trial.shape for trial in head.trials["L"]} == {(16, 448)}
    powers = {}
    for head.imagining in ("L", "R"):
        powers[head.imagining] = band_power(np.hstack([head.take(16) for _ in range(160)]), "mu")
    assert powers["R"][4] < 0.7 * powers["L"][4] and powers["L"][8] < 0.7 * powers["R"][8]


@pytest.mark.parametrize("scheme", ["direct", "scan", "turn-go", "weigh"])
def test_the_synthetic_head_reaches_all_four_targets(model, scheme):
    rounds = play(model, RUNS, scheme, range(4), 0.1)
    assert [played.outcome for played in rounds] == ["right"] * 4
    assert min(played.seconds for played in rounds) > 4.5  # to react, and to cover 4


class Echo:
    """A decoder that moves left for as long as the head imagined it 1.5 s before."""

    hop, scheme, imagining, trials = 16, make_scheme("direct", ["L"]), "rest", ("L",)

    def __init__(self):
        self.seen = ["rest"] * 12

    def take(self, samples):
        return [self.imagining] * (samples // self.hop)

    def push(self, cues):
        self.seen += cues
        late = self.seen[-len(cues) - 12 : -12]
        return [Decision(command="L" if cue == "L" else "STOP") for cue in late]


def test_the_pilot_times_starts_and_stops_and_counts_each_false_move_once():
    echo = Echo()
    pilot = Pilot(echo, echo, seed=0)
    assert pilot.play("L").start_s == 0.5 + 1.5
    pilot.rest(4)
    assert pilot.stop_s("L") == 1.5 + 0.125 and pilot.stop_s("R") is None
    echo.take = lambda samples: (["rest"] * 20 + ["L"] * 10) * 3 + ["rest"] * 12
    assert pilot.false_moves(1) == 3


def test_a_decoder_that_never_moves_runs_out_of_time(model):
    assert play(model, RUNS, "scan", [0], 0) == [Attempt("timed_out", 60)]


@pytest.mark.slow
def test_a_real_person_steers_far_better_than_shuffled_labels_do(data):
    files = [data / f"physionet-hands/S012/S012R{run:02}.edf" for run in (4, 8, 12)]
    evaluation = Trainer(load_dataset(files, Cues("physionet")), make_recipe()).evaluate()
    scores = task_scores(evaluation, 9)
    assert list(scores) == ["scan", "turn-go", "weigh"]
    scan, weigh = scores["scan"], scores["weigh"]
    assert min(scan.right, weigh.right) >= 0.75 > max(scan.shuffled.right, weigh.shuffled.right)
    assert weigh.false_moves_per_minute < scan.false_moves_per_minute / 2


@pytest.mark.slow
def test_evaluate_reports_the_task_and_how_the_report_was_made(tmp_path):
    file, report = save_xdf(synthetic_recording(3, 50), tmp_path / "a.xdf"), tmp_path / "r.html"
    words = (
        "--model",
        "synthetic-elm",
        "--task-rounds",
        2,
        "--report",
        report,
        "--out",
        tmp_path / "r",
    )
    assert "does not learn" in cli("evaluate", file, *words).stdout
    task = json.loads((tmp_path / "r").read_text())["task"]
    assert list(task) == ["direct", "scan", "turn-go", "weigh"]
    assert task["direct"]["shuffled"]["rounds"] == 2 and 0 < task["direct"]["stop_s"] < 3
    assert all(
        text in report.read_text()
        for text in ("Four targets", "Seconds to stop", "Made on 20", "--task-rounds 2")
    )


@pytest.mark.parametrize(
    ("directions", "accuracy", "rest_moves", "scheme"),
    [
        ("UDLR", 0.9, 0.1, "direct"),
        ("UDLR", 0.6, 0.1, "weigh"),
        ("LR", 0.9, 0.1, "turn-go"),
        ("LR", 0.6, None, "turn-go"),
        ("R", 0.9, 0.1, "weigh"),
    ],
)
def test_the_recommended_scheme(directions, accuracy, rest_moves, scheme):
    live = SimpleNamespace(right_moves=0.6, rest_moves=rest_moves)
    assert recommend(len(directions), accuracy, live) == scheme


def test_halves_are_rounded_as_the_page_rounds_them():
    assert percent(0.625) == "63 %"


@pytest.mark.slow
def test_trials_that_a_model_learnt_from_are_not_played(physionet, caplog):
    trials = read_trials([physionet(4)], [physionet(8), physionet(12)], None, None)
    unseen = [trials.dataset.runs[2].fingerprint]
    assert trials.for_model(load_model("physionet-s002-elm")).fingerprints == unseen
    model, played = trials.split()
    assert played.fingerprints == unseen and model.summary()["trained_on"] == [
        "S002R04.edf",
        "S002R08.edf",
    ]
    read_trials([physionet(4)], None, None, None).for_model(model)
    assert "has learnt from all of these" in caplog.text
