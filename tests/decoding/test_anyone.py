"""The bundled model of many people."""

import json

import numpy as np
import pytest

from bci_online import Decoder, UserError, load_model
from bci_online.evaluation.trainer import evaluate_model
from bci_online.recordings import read_recording
from bci_online.sources.montage import PRESETS
from bci_online.training.datasets import Cues, load_dataset, whole_signal
from tests.helpers import cli


@pytest.fixture(scope="module")
def anyone():
    return load_model("anyone")


@pytest.mark.slow
@pytest.mark.parametrize("channels", [None, PRESETS["sensorimotor-16"]])
def test_it_reaches_60_percent_on_people_it_has_never_seen(anyone, physionet, channels):
    assert not {"S001", "S002", "S003"} & set(anyone.people)
    scores = []
    for subject in (1, 2, 3):
        files = [physionet(run, subject) for run in (4, 8, 12)]
        dataset = load_dataset(files, Cues("physionet", channels), model=anyone)
        scores.append(evaluate_model(anyone, dataset).summary())
    assert all(score["held_out"] for score in scores)
    assert np.mean([score["accuracy"] for score in scores]) >= 0.6
    live = {k: np.mean([s["streaming"][k] for s in scores]) for k in ("right_moves", "rest_moves")}
    assert live["rest_moves"] <= 0.15 and live["right_moves"] > 0.05


@pytest.mark.parametrize(
    "wiring", ["sensorimotor-16", "cyton", "cyton-daisy", "unicorn", "c4,EEG C3-REF,P1,AUX"]
)
def test_it_takes_any_wiring_with_c3_and_c4_in_any_order(anyone, physionet, wiring):
    labels = PRESETS.get(wiring, wiring).split(",")
    sites = [name.replace("AUX", "Oz") for name in labels]
    signal = whole_signal(read_recording(physionet(12)), sites)[:, : 60 * 128]
    decoder = Decoder(anyone, labels=labels, sensitivity=0.3)
    decisions = decoder.push(signal)
    assert len(decoder.model.channels) == len(set(labels) - {"AUX"})
    assert {d.command for d in decisions} == {"L", "R", "STOP"}
    assert Decoder(anyone, labels=labels[::-1], sensitivity=0.3).push(signal[::-1]) == decisions


@pytest.mark.parametrize("labels", [PRESETS["epoc"], "C3,Cz", "ch1,ch2"])
def test_it_refuses_a_headset_without_them(anyone, labels):
    with pytest.raises(UserError, match=r"needs C3 and C4.*`labels`"):
        Decoder(anyone, labels=labels.split(","))


def test_its_own_score_comes_from_leaving_each_person_out(anyone):
    for wiring in anyone.wirings:
        assert list(wiring.score["people"]) == anyone.people and len(anyone.people) >= 12
        assert "first taste" in wiring.score["verdict"][0]


@pytest.mark.slow
def test_a_score_on_someone_it_learnt_from_is_flagged(data):
    file = data / "physionet-hands/S007/S007R04.edf"
    done = cli(
        "evaluate", file, "--labels", "physionet", "--model", "anyone", "--task-rounds", 0, "--json"
    )
    assert "learnt from S007" in done.stderr and "uses 24 electrodes" in done.stderr
    assert not json.loads(done.stdout)["held_out"]
