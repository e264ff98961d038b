"""Calibrating probabilities and setting the gate, on windows that the classifier has not seen."""

from dataclasses import replace

import numpy as np

from bci_online.classifiers.base import fit_sharpness, fit_sigmoid
from bci_online.decoding.decoder import hop_samples
from bci_online.decoding.gate import NO_MOVE, Gate
from bci_online.decoding.model import SMALLEST_VOTE, Model
from bci_online.dsp import quality
from bci_online.features.base import BATCH
from bci_online.names import HOP_S
from bci_online.steps import Array
from bci_online.training.runs import Run

UNSCORED = -1
MAX_HOPS = 5000  # per run; ten minutes say enough about a threshold
SENSITIVITIES = np.r_[0, 0.01, 0.02, 0.035, 0.05, 0.075, np.arange(0.1, 0.5, 0.05), 0.5, 0.75, 1]


def truth_at(run: Run, ends: Array, window: int, classes: tuple[str, ...]) -> Array:
    """For windows that end at `ends`: the class of the trial that holds all of it, or UNSCORED."""
    truth = np.full(len(ends), UNSCORED)
    for trial in run.trials:
        if trial.label in classes:
            # A window as long as its trial lies inside it at one hop at most: allow the nearest.
            first = min(trial.start + window, trial.stop - hop_samples(HOP_S) + 1)
            if run.starts(trial, window):
                truth[(ends >= first) & (ends <= trial.stop)] = classes.index(trial.label)
    return truth


def held_out_votes(model: Model, run: Run) -> tuple[Array, Array]:
    """The votes at every hop of a run, NaN where the decoder would refuse, and the truth."""
    ends = np.arange(model.window, run.signal.shape[1] + 1, hop_samples(HOP_S))[:MAX_HOPS]
    # One more row of NaN clears the gate before the next run.
    votes = np.full((len(ends) + 1, len(model.classes)), np.nan)
    for at in range(0, len(ends), BATCH):
        windows = run.windows((ends[at : at + BATCH] - model.window).tolist(), model.window)
        clean = np.flatnonzero([not quality.assess(w, model.quality_limits).any() for w in windows])
        if len(clean):
            votes[at + clean] = model.votes(windows[clean])
    return votes, np.r_[truth_at(run, ends, model.window, model.classes), UNSCORED]


def calibrated(model: Model, votes: Array, truth: Array) -> Model:
    """The model with its calibration and thresholds, from `held_out_votes`."""
    count = len(model.directions)
    scored = (truth != UNSCORED) & np.isfinite(votes).all(axis=1)
    moving = scored & (truth < count)
    if not moving.any():
        return model
    floored = votes + SMALLEST_VOTE
    sharpness = min(fit_sharpness(np.log(floored[moving, :count]), truth[moving]), 20.0)
    slope, offset = 1.0, 0.0
    if (truth[scored] == count).any():
        odds = np.log(floored[scored, count] / floored[scored, :count].sum(axis=1))
        slope, offset, _ = fit_sigmoid(odds, truth[scored] == count, balanced=True)
    model = replace(model, calibration=np.array([sharpness, slope, offset]))
    return replace(model, thresholds=_thresholds(model.calibrate(votes), truth, count))


def gate_shares(probabilities: Array, truth: Array, threshold: float) -> tuple[float, float]:
    """The share of imagery windows with the right move, and that of rest windows that move.

    Without rest, the second is the share of imagery windows with a wrong move.
    """
    count = probabilities.shape[1] - 1
    moves = Gate(count, HOP_S, threshold).push(probabilities)
    imagery, resting = (truth != UNSCORED) & (truth < count), truth == count
    false = (moves != NO_MOVE) & (moves != truth)
    right = np.sum((moves == truth)[imagery]) / max(imagery.sum(), 1)
    scope = resting if resting.any() else imagery
    return float(right), float(false[scope].sum() / max(scope.sum(), 1))


def _thresholds(probabilities: Array, truth: Array, count: int) -> Array:
    candidates = np.geomspace(1, 0.5 / count, 1000)  # down to the evidence of knowing nothing
    right, false = np.array([gate_shares(probabilities, truth, t) for t in candidates]).T
    false = np.maximum.accumulate(false)
    chosen = []
    for sensitivity in SENSITIVITIES:
        allowed = false <= sensitivity
        # The allowance is a bound, not a goal: do not spend it where it buys next to nothing.
        enough = right >= (0.99 + 0.01 * sensitivity) * right[allowed].max()
        chosen.append(candidates[np.argmax(enough)])
    return np.array([SENSITIVITIES, chosen])
