import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from bci_online import UserError, load_model, save_model
from bci_online.dsp import rhythms
from bci_online.names import SENSORIMOTOR_16
from bci_online.practice import retraining
from bci_online.practice.advice import advise
from bci_online.practice.folders import Profiles
from bci_online.practice.profile import Profile, Round, Tally
from bci_online.practice.retraining import reviewed, train_challenger
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.training.datasets import whole_signal
from tests.conditions import on_a_new_day
from tests.helpers import cli, save_xdf

SWAPPED = {"L": "R", "R": "L"}


def record(folder, profile, change=lambda recording: recording):
    recording = synthetic_recording(5, seed=len(profile.rounds))
    markers = [
        m if m.text in ("L", "R", "rest") else replace(m, text="ready") for m in recording.markers
    ]
    file = f"round-{len(profile.rounds)}.xdf"
    save_xdf(change(replace(recording, markers=markers)), folder.path / file)
    return Round(file=file, began=datetime.now(), imageries=["L", "R"])


def play(folder, profile, model, change=lambda recording: recording):
    """A synthetic round. Gives the training's outcome, and the challenger."""
    profile.rounds.append(reviewed(folder, record(folder, profile, change), model))
    return train_challenger(folder, profile, model), load_model(folder.challenger_file)


@pytest.fixture
def folder(tmp_path):
    return Profiles(tmp_path).create("Ann")


@pytest.mark.slow
def test_rounds_are_scored_first_then_learnt_and_a_worse_model_is_not_taken(folder):
    profile = folder.read().model_copy(update={"without": ["Pz"]})
    training, first = play(folder, profile, load_model("anyone"))
    assert (
        profile.rounds[0].scored_by == "anyone" and training.better and "Pz" not in first.channels
    )
    mu = {
        (c.imagery, c.electrode): c.change
        for c in profile.rounds[0].power_changes
        if c.band == "mu"
    }
    assert max(mu["L", "C4"], mu["R", "C3"]) < -0.5 < min(mu["L", "C3"], mu["R", "C4"])
    profile.overall = training.overall
    assert "the left hand or the right hand works" in advise(profile)[0]
    assert "Weigh" not in advise(profile)[0]
    scores = profile.overall.imageries
    scores["R"] = scores["R"].model_copy(update={"works": False})
    assert "the left hand works" in advise(profile)[0] and "Weigh" in advise(profile)[0]

    _, second = play(folder, profile, first)
    assert profile.rounds[1].score.accuracy > 0.8 and len(second.provenance["files"]) == 2

    def with_hands_confused(recording):
        markers = [replace(m, text=SWAPPED.get(m.text, m.text)) for m in recording.markers]
        return replace(recording, markers=markers)

    training, _ = play(folder, profile, second, with_hands_confused)
    assert profile.rounds[2].score.accuracy < 0.45
    assert not training.better and "stays in use" in training.lines[0]

    profile.imageries = ["R"]  # no excuse for a worse model either
    flawless = replace(second, score=second.score | {"against_rest": 1.01})
    assert not train_challenger(folder, profile, flawless).better


def as_noise(recording):
    noise = np.random.default_rng(0).normal(0, 10, recording.data.shape)
    return replace(recording, data=noise)


def on_another_day(recording):
    return replace(recording, data=on_a_new_day(recording.data, recording.source.labels, seed=1))


@pytest.mark.slow
def test_a_second_round_on_another_day_is_taken_in(folder):
    """The first model was scored within its one round, and the second across the two days."""
    profile = folder.read()
    _, first = play(folder, profile, None)
    training, second = play(folder, profile, first, on_another_day)
    assert second.score["by_round"]["round-0.xdf"] < first.score["by_round"]["round-0.xdf"]
    later = record(folder, profile, on_another_day)
    old, new = (reviewed(folder, later, model).score.accuracy for model in (first, second))
    assert new > old + 0.1
    assert training.better and "nothing shows that it is worse" in training.lines[0]


@pytest.mark.slow
def test_a_fold_that_has_learnt_little_does_not_keep_another_model_in_use(folder):
    profile, model = folder.read(), load_model("anyone")
    profile.rounds.append(reviewed(folder, record(folder, profile, as_noise), model))
    training, challenger = play(folder, profile, model)
    assert challenger.score["by_round"]["round-1.xdf"] < 0.6  # that fold has learnt only noise
    assert training.better


@pytest.mark.slow
def test_noise_is_not_called_control_and_a_lost_round_is_passed_over(folder):
    def as_noise(recording):
        noise = np.random.default_rng(len(profile.rounds)).normal(0, 10, recording.data.shape)
        return replace(recording, data=noise)

    profile = folder.read()
    for _ in range(2):
        play(folder, profile, None, as_noise)
    (folder.path / "round-0.xdf").unlink()
    training, _ = play(folder, profile, None, as_noise)
    profile.overall = training.overall
    assert "round-0.xdf" in training.lines[1]
    assert "cannot be told from rest" in advise(profile)[0]


@pytest.mark.parametrize(
    ("rounds", "against_rest", "words"),
    [
        (1, 0.5, ["too early to tell"]),
        (2, 0.55, ["cannot be told from rest", "not your fault", "both hands or the feet", "C3"]),
        (2, 0.68, ["faintly", "Weigh"]),
    ],
)
def test_after_two_rounds_a_person_is_told_if_nothing_shows(rounds, against_rest, words):
    score = {"trials": 14, "against_rest": against_rest, "works": False}
    tally = {"accuracy": 0.4, "chance": 0.33, "against_rest": against_rest, "spoilt": 0}
    played = {"file": "a.xdf", "began": "2020-01-01T00:00", "imageries": ["L", "R"]}
    overall = tally | {"imageries": {"L": score, "R": score}}
    advice = " ".join(advise(Profile(name="Ann", rounds=[played] * rounds, overall=overall)))
    assert [word for word in words if word not in advice] == []


def test_any_name_is_text_and_never_a_path(tmp_path):
    profiles, names = Profiles(tmp_path), ["../x", "..?x", "CON", "Zoë <b>", "."]
    for name in names:
        assert profiles.create(name).path.parent == tmp_path / "profiles"
    assert sorted(profiles.folders()) == sorted(names)
    for name, message in (("zoë <B>", "already"), (" ", "1 to 40"), ("x" * 41, "1 to 40")):
        with pytest.raises(UserError, match=message):
            profiles.create(name)


def test_a_profile_reads_as_an_editor_saves_it_and_damage_is_named(folder, tmp_path):
    file, profile = folder.path / "profile.json", folder.read()
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert folder.read() == profile
    for text, message in (
        ('{"name": "Ann", "imageries": ["X"]}', "imageries: 0"),
        ('{"name": "Ann", "wiring": {"rate_hz": NaN}}', "wiring: rate_hz"),
        ('{"name": "Ann", "wiring": {"unit": "ohm"}}', "wiring: unit"),
        ('{"name": "An', "is damaged"),
        ('{"name": "Ann", "format_version": 3}', "newer release"),
    ):
        file.write_text(text)
        with pytest.raises(UserError, match=message):
            Profiles(tmp_path).find("Ann").read()


@pytest.mark.slow
def test_bare_names_are_looked_for_in_the_data_folder(tmp_path, monkeypatch, model):

    monkeypatch.setenv("BCI_ONLINE_HOME", str(tmp_path))
    (
        save_model(model, tmp_path / "mine.bci"),
        save_xdf(synthetic_recording(1), tmp_path / "mine.xdf"),
    )
    last = cli("decode", "mine.xdf", "--model", "mine", "--scheme", "scan").stdout.splitlines()[-1]
    assert json.loads(last)["pointer"] in list("UDLR")


@pytest.mark.parametrize("subject", [1, 2, 3])
def test_closed_eyes_show_alpha(physionet, subject):
    signal = whole_signal(read_recording(physionet(2, subject)), SENSORIMOTOR_16)
    peak = rhythms.alpha_peak(signal[:, 256:1536])
    assert peak.ratio > rhythms.CLEAR_ALPHA and 9 <= peak.hz <= 12


def test_noise_shows_none():
    noises = np.random.default_rng(0).normal(size=(40, 16, 1280)).cumsum(axis=-1)
    assert (
        np.mean([rhythms.alpha_peak(noise).ratio > rhythms.CLEAR_ALPHA for noise in noises]) <= 0.05
    )


def test_electrodes_that_are_left_out_count_in_no_score(folder, model):
    def with_wild_motor_electrodes(recording):
        recording.data[[4, 8]] = np.random.default_rng(0).normal(0, 900, recording.data[:2].shape)
        return recording

    profile, without, model = folder.read(), ["C3", "C4"], replace(model, provenance={})
    clean = reviewed(folder, record(folder, profile), model, without)
    (folder.path / clean.file).unlink()
    wild = reviewed(folder, record(folder, profile, with_wild_motor_electrodes), model, without)
    assert wild.score == clean.score and wild.score.spoilt < 0.5 and wild.power_changes == []


def test_equal_figures_are_not_called_worse(folder, model):
    tally = Tally(accuracy=0.702, chance=0.5, against_rest=0.702, spoilt=0, imageries={})
    played = Round(file="a.xdf", began=datetime.now(), imageries=["L"], score=tally)
    profile = folder.read().model_copy(update={"imageries": ["L"], "rounds": [played]})
    better, line = retraining._compare({"against_rest": 0.699}, profile, model)
    assert not better and "did no better (both have about 70" in line
