"""A user's scikit-learn pipeline gets all that a named recipe gets, but for a file."""

import html
from dataclasses import replace

import mne
import numpy as np
import pytest
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import bci_online
from bci_online import Decoder, UserError, compare, evaluate, save_model, train
from bci_online.classifiers import ELMClassifier
from bci_online.dsp.covariance import band_coefficients, covariances
from bci_online.dsp.filters import detrend
from bci_online.features import BandPass, CSPFeatures, TangentFeatures
from bci_online.recordings.synthetic import synthetic_recording
from tests.api.data import CHANNELS, LABELS, raw_of

RAWS = [raw_of(0), raw_of(1)]
PIPELINES = {
    "pyRiemann": make_pipeline(BandPass(), Covariances(), TangentSpace(), LogisticRegression()),
    "MNE": make_pipeline(BandPass(), mne.decoding.CSP(), LinearDiscriminantAnalysis()),
    "ours": make_pipeline(CSPFeatures(), ELMClassifier(hidden=50)),
}


class Spy(ClassifierMixin, BaseEstimator):
    """Answers "L" for a window that shares a sample with any that it was fitted on."""

    def __init__(self, answer=None):
        self.answer = answer

    def fit(self, X, y):
        self.classes_, self.seen_ = np.unique(y), set(self._bends(X).ravel())
        return self

    def predict_proba(self, X):
        if self.answer is not None:
            return np.tile(self.answer, (len(X), 1))
        known = [len(self.seen_.intersection(row)) > 20 for row in self._bends(X)]
        return np.where(np.c_[known], [0.8, 0.1, 0.1], [0.1, 0.8, 0.1])

    def _bends(self, X):
        return np.diff(X[:, 0], 2).round(7)  # which detrending does not change


@pytest.mark.parametrize("name", PIPELINES)
def test_it_trains_scores_and_steers_whatever_the_amplifiers_offset(name):
    with mne.use_log_level("error"):
        model = train(RAWS, labels=LABELS, recipe=PIPELINES[name])
    assert not hasattr(PIPELINES[name][-1], "classes_") and model.score["accuracy"] > 0.9
    unseen = synthetic_recording(3, 9)
    decoder = Decoder(model, unseen.source.labels, scheme="turn-go")
    assert {"L", "R"} <= {decision.intent for decision in decoder.push(unseen.data + 60_000)}
    assert evaluate(unseen, model=model, directions="LR").accuracy > 0.8


@pytest.mark.parametrize("recordings", [RAWS, raw_of(0, 8)], ids=["files", "blocks"])
def test_no_scored_window_shares_a_sample_with_training(recordings):
    score = evaluate(recordings, labels=LABELS, recipe=Spy())
    assert {trial.predicted for trial in score.predictions} == {"R"}
    seen = evaluate(recordings, labels=LABELS, model=train(recordings, labels=LABELS, recipe=Spy()))
    assert {trial.predicted for trial in seen.predictions} == {"L"}


def test_it_plays_the_task_and_its_report_says_what_made_it(tmp_path):
    report, runs = tmp_path / "r.html", [synthetic_recording(5, seed) for seed in (0, 1)]
    runs[0] = replace(runs[0], name="<b>.xdf")
    asked = {"channels": CHANNELS, "directions": "LR", "task_rounds": 1, "report": report}
    score = evaluate(runs, recipe=PIPELINES["ours"], **asked)
    assert list(score.task) == ["scan", "turn-go", "weigh"]
    assert score.task["scan"].shuffled.rounds == 1
    page = report.read_text()
    assert "<b>" not in page and page.count("<td>synthetic-1</td>") == 1 + 10
    for text in (
        f"bci-online {bci_online.__version__}",
        "bci_online.evaluate(recordings=[<Recording '<b>.xdf'>",
        "ELMClassifier(hidden=50)",
        runs[1].fingerprint(),
        "Four targets",
    ):
        assert text in html.unescape(page)
    with pytest.raises(UserError, match="overwrite=True"):
        evaluate(runs, **asked)


def test_recipes_and_people_are_compared_and_a_failure_loses_only_itself():
    people = {"ann": RAWS, "bob": [raw_of(2), raw_of(3)]}
    recipes = ["csp-lda", Spy(), Spy([0.5, 0.5])]
    found = compare(people, labels=LABELS, recipes=recipes)
    assert [(row.recipe, row.trials, row.within_noise) for row in found.recipes] == [
        ("csp-lda", 40, True),
        ("Spy (2)", 40, False),
    ]
    assert [result.score.accuracy for result in found.results[1::2]] == [0.5, 0.5]
    assert len(found.left_out) == 2 and "column for each" in found.left_out[0]
    assert "worse (p = " in str(found)


def test_saving_is_refused_with_the_reason(tmp_path):
    with pytest.raises(UserError, match=r"CSPFeatures \+ ELMClassifier.*pickle"):
        save_model(train(RAWS, labels=LABELS, recipe=PIPELINES["ours"]), tmp_path / "m.bci")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("answer", [[np.nan, 0, 0], [5.0, -2, -2]])
def test_what_is_no_probability_gives_stop(answer):
    model = train(RAWS, labels=LABELS, recipe=PIPELINES["ours"])
    model.steps[0].fitted_ = Spy(answer)
    decisions = Decoder(model, sensitivity=1).push(1e6 * RAWS[0].get_data()[:, :1280])
    assert {decision.reason for decision in decisions} == {"warming_up", "artifact"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"recipe": make_pipeline(CSPFeatures(), SVC())}, "SVC, which has no predict_proba"),
        ({"recipe": LogisticRegression()}, r"fit failed.*\(windows, channels, samples\)"),
        ({"recipe": make_pipeline(BandPass(30, 8), Spy())}, "passes nothing"),
        ({"recipe": LogisticRegression}, "an instance"),
        ({"recipe": Spy(), "classifier": "lda"}, "parts of a named recipe"),
        ({"recipe": Spy(), "model": "anyone"}, "has its own recipe"),
        ({"model": Spy()}, "goes to `train`"),
    ],
)
def test_a_pipeline_that_cannot_work_is_explained(arguments, message):
    with pytest.raises(UserError, match=message):
        evaluate(RAWS, labels=LABELS, **arguments)


def test_the_tangent_space_is_pyriemanns():
    X = np.random.default_rng(0).normal(size=(30, 4, 256)) * [[1], [2], [5], [9]]
    theirs = TangentSpace().fit_transform(covariances(band_coefficients(detrend(X))))
    assert TangentFeatures().fit_transform(X) == pytest.approx(theirs, abs=1e-4)
