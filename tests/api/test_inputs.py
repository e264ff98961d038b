"""What `train` and `evaluate` take, and what they say of anything else."""

import json

import mne
import numpy as np
import pytest

import bci_online
from bci_online import UserError, evaluate, train
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from tests.api.data import CHANNELS, LABELS, epochs_of, raw_of
from tests.helpers import cli, save_xdf

RAWS = [raw_of(0), raw_of(1)]
QUICK = {"recipe": "csp-lda"}


@pytest.mark.slow
def test_paths_recordings_raws_and_the_command_line_give_the_same_score(tmp_path):
    paths = [tmp_path / f"{k}_raw.fif" for k in range(2)]
    for raw, path in zip(RAWS, paths, strict=True):
        raw.save(path, fmt="double", verbose="error")
    score = evaluate(paths, labels=LABELS, **QUICK)
    assert score.accuracy > 0.9 and (score.trials, score.folds) == (20, 2)
    joined = mne.concatenate_raws([raw.copy() for raw in RAWS])
    for given in (str(tmp_path), map(read_recording, paths), RAWS, joined, [paths[0], RAWS[1]]):
        other = evaluate(given, labels=LABELS, **QUICK)
        assert (other.confusion, other.streaming) == (score.confusion, score.streaming)
    for trial in evaluate(joined, labels=LABELS, **QUICK).predictions:
        assert LABELS[joined.annotations.description[trial.marker]] == trial.label
    pairs = ",".join(f"{marker}={name}" for marker, name in LABELS.items())
    words = "--labels", pairs, "--recipe", "csp-lda", "--task-rounds", 0, "--json"
    assert json.loads(cli("evaluate", tmp_path, *words).stdout) == score.as_dict()
    assert bci_online.Score.from_dict(score.as_dict()) == score


@pytest.mark.parametrize(("tmin", "tmax"), [(-1, 4), (0, 4), (0, 2.9), (1, 3.5)])
@pytest.mark.parametrize("recipe", ["spatial", "tangent-lr"])
def test_each_epoch_gets_its_own_prediction(tmin, tmax, recipe):
    epochs = epochs_of(raw_of(0, 10), tmin, tmax)
    labels = {code: LABELS[name] for name, code in epochs.event_id.items()}
    score = evaluate(epochs, labels=labels, recipe=recipe)
    cued = [labels[code] for code in epochs.drop_bad(verbose="error").events[:, 2]]
    assert [(p.marker, p.label) for p in score.predictions] == [
        (k, label) for k, label in enumerate(cued) if label != "rest"
    ]
    assert np.mean([p.label == p.predicted for p in score.predictions]) == score.accuracy > 0.8
    assert all(p.probabilities[p.predicted] >= 0.5 for p in score.predictions)
    assert np.all(np.diff([p.start_s for p in score.predictions]) > 0)


@pytest.mark.parametrize(("tmax", "rate_hz"), [(2, 128), (3, 128), (3.5, 160)])
def test_short_epochs_need_a_shorter_window(tmax, rate_hz):
    epochs = epochs_of(raw_of(0, 10).resample(rate_hz), 1, tmax)
    with pytest.raises(UserError, match="window_s"):
        evaluate(epochs, labels=LABELS, **QUICK)
    assert evaluate(epochs, labels=LABELS, window_s=tmax / 2 - 0.5, **QUICK).accuracy > 0.8


def test_bad_channels_are_left_out_and_a_filter_is_pointed_out():
    raws = [raw.copy().filter(8, 30, verbose="error") for raw in RAWS]
    raws[1].info["bads"] = ["Pz"]
    before = raws[0].get_data()
    model = train(raws, labels=LABELS, directions=["left", "R"], **QUICK)
    assert model.channels == ("C3", "Cz", "C4") and np.array_equal(raws[0].get_data(), before)
    assert "filtered to 8-30 Hz" in model.score["warnings"][0]
    assert train(raws, labels=LABELS, channels=CHANNELS, **QUICK).channels == tuple(CHANNELS)


def test_one_recording_in_two_forms_is_noticed(tmp_path):
    recording = synthetic_recording(5, 0)
    path, info = save_xdf(recording, tmp_path / "a.xdf"), mne.create_info(CHANNELS, 128, "eeg")
    rows = [recording.source.labels.index(name) for name in CHANNELS]
    raw = mne.io.RawArray(1e-6 * recording.data[rows], info, verbose="error")
    raw.set_annotations(mne.Annotations([9], 4, "L"))
    with pytest.raises(UserError, match="same samples"):
        train([path, raw], channels=CHANNELS)
    assert not evaluate(RAWS, labels=LABELS, model=train(RAWS, labels=LABELS, **QUICK)).held_out


def test_shared_trials_are_pointed_out_and_only_those():
    for copy in (epochs_of(RAWS[0], 0, 4), RAWS[0].copy().filter(1, 40, verbose="error")):
        assert "hold the same" in evaluate([RAWS[0], copy], labels=LABELS, **QUICK).warnings[0]
    model = train(epochs_of(raw_of(0, 8), 0, 4), labels=LABELS, **QUICK)
    assert evaluate(epochs_of(RAWS[1], 0, 4), labels=LABELS, model=model).warnings == []


def test_a_model_without_rest_says_that_it_will_not_keep_still(caplog):
    model = train(RAWS, labels={"left_hand": "L", "right_hand": "R"}, **QUICK)
    assert "learnt no rest" in caplog.text
    score = evaluate(raw_of(2), labels=LABELS, model=model, baseline=RAWS[0])
    assert "learnt no rest" in score.warnings[0] and score.streaming.rest_moves > 0.3


def test_a_name_in_place_of_a_model_and_markers_in_place_of_channels(model):
    with pytest.raises(UserError, match=r"`model` is 'anyone'.*load_model"):
        bci_online.Decoder("anyone")
    with pytest.raises(UserError, match=r"`model` is 'm\.bci'"):
        bci_online.save_model("m.bci", model)
    with pytest.raises(UserError, match="channels' names"):
        bci_online.Decoder(model, LABELS)


@pytest.mark.slow
def test_a_real_raw_scores_as_its_file_and_is_known_to_the_model_that_learnt_it(physionet):
    raws = [mne.io.read_raw(physionet(run), verbose="error") for run in (4, 12)]
    seen, unseen = (evaluate(raw, "physionet", model="physionet-s002-elm") for raw in raws)
    from_file = evaluate(physionet(12), "physionet", model="physionet-s002-elm")
    assert unseen.confusion == from_file.confusion and unseen.held_out and not seen.held_out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"labels": None}, r"`labels=\{'MARKER': 'L'"),
        ({"labels": {"idle": "sideways"}}, "idle=sideways.*`labels="),
        ({"labels": ["L", "R"]}, r"`labels` is \['L', 'R'\]"),
        ({"labels": {"idle": "rest", "nothing": "L"}}, "`labels` names 'nothing'"),
        ({"channels": ["C3", "O9"]}, "`channels` asks for O9"),
        ({"channels": [0, 1]}, "`channels` is .0, 1.. Give a list of names"),
        ({"directions": ["north"]}, "`directions` is 'north'"),
        ({"trial_s": -1}, "`trial_s` is -1"),
        ({"trial_s": "4"}, "`trial_s` is '4'. Give a number"),
        ({"trial_seconds": 4}, "no argument 'trial_seconds'.*trial_s"),
        ({"rate_hz": 0}, "`rate_hz` is 0"),
        ({"window_s": 0.1}, "`window_s` is 0.1"),
        ({"channel_names": ["C3"]}, "`channel_names='C3'` gives 1 names"),
        ({"recipe": "magic"}, "'magic'. Choose from: spatial, csp-lda"),
        ({"recordings": []}, "`recordings` is empty"),
        ({"recordings": np.zeros((3, 4, 5))}, "ndarray.*EpochsArray"),
        ({"recordings": {"ann": RAWS, "bob": RAWS}}, "ann, bob, but a model fits one head"),
        ({"recordings": "--labels.edf"}, "^--labels.edf does not exist"),
    ],
)
@pytest.mark.parametrize("function", [train, evaluate])
def test_errors_name_arguments_and_not_flags(function, arguments, message):
    with pytest.raises(UserError, match=message) as caught:
        function(**{"recordings": RAWS, "labels": LABELS} | arguments)
    assert " --" not in str(caught.value)
