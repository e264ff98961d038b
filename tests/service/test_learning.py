"""What follows the cues of a round or a calibration. The cues are cut short, to save the wait."""

import threading
from dataclasses import replace

import pytest

from bci_online import load_model
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.service.tasks.cueing import CuedTask
from bci_online.service.tasks.training_process import TrainingProcess
from tests.helpers import Sender, save_xdf

FEW = ["C3", "Cz", "C4", "Pz"]


@pytest.fixture(autouse=True)
def recorded_at_once(monkeypatch):
    seeds = iter(range(99))

    def record(task):
        task._recorder.close()
        task.recording.unlink()
        whole = synthetic_recording(5, next(seeds))
        wanted = {*task._plan.directions, "rest"}
        markers = [m if m.text in wanted else replace(m, text="ready") for m in whole.markers]
        save_xdf(replace(whole, markers=markers), task.recording)

    monkeypatch.setattr(CuedTask, "_record", record)


@pytest.fixture
def start(keep, serve):
    sender = keep(Sender())

    def started(**settings):
        rig = serve(None, sender.name, **settings)
        rig.reading(sender.name)
        return rig

    return started


def ended(rig, task):
    return rig.until(lambda status: status[task]["state"] in ("done", "aborted", "failed"))[task]


@pytest.mark.slow
def test_more_trials_are_added_after_a_restart(keep, start):
    with start() as rig:
        rig.do("POST", "calibration", directions=["U", "L"], name="me", channels=FEW)
        assert ended(rig, "calibration")["recordings"] == ["me"]
    rig = start()
    listed = rig.do("GET", "calibrations")
    assert listed == [{"name": "me", "directions": ["U", "L"], "recordings": ["me"]}]
    assert "up and left" in rig.refused("POST", "calibration", add_to=["me"], directions=["R"])
    rig.do("POST", "calibration", add_to=["me"], name="me 2", channels=FEW)
    assert ended(rig, "calibration")["recordings"] == ["me", "me 2"]
    model = load_model(rig.home / "me 2.bci")
    assert model.directions == ("U", "L") and model.score["trials"] == 20
    assert rig.do("PUT", "model", name="me")["calibration"]["state"] == "idle"

    rig.pick(keep(Sender(labels=["AF3", "F7"])).name)
    assert "Wire it as it was" in rig.refused("POST", "calibration", add_to=["me"])


@pytest.mark.slow
def test_a_round_that_is_cut_off_in_training_is_dropped_or_scored_later(start, monkeypatch):
    training, do = threading.Event(), TrainingProcess.do

    def stalled(process, job):
        training.set(), process._aborted.wait(60), process._process.wait()
        return do(process, job)

    with monkeypatch.context() as patch, start() as rig:
        patch.setattr(TrainingProcess, "do", stalled)
        rig.do("POST", "profiles", name="Ann"), rig.do("PUT", "scheme", scheme="direct")
        rig.do("POST", "practice"), training.wait(60), rig.do("POST", "practice/abort")
        assert ended(rig, "practice")["state"] == "aborted" and rig.stored("Ann")["rounds"] == []
        training.clear(), rig.do("POST", "practice"), training.wait(60)
    assert [played["pending"] for played in rig.stored("Ann")["rounds"]] == [True]

    (rig.home / "profiles/Ann/model.bci").write_text("damaged")
    rig = start(profile="Ann")
    rig.do("POST", "practice")
    assert ended(rig, "practice")["message"] == "Round 2 is saved."
    assert [played["scored_by"] for played in rig.stored("Ann")["rounds"]] == ["anyone"] * 2
    status = rig.status()
    assert (status["model"]["name"], status["scheme"]) == ("Ann", "direct")
    assert rig.do("POST", "profiles", name="Bob")["practice"]["state"] == "idle"
