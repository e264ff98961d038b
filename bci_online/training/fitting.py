"""Fitting a recipe's steps, and its quality limits, on the windows of some runs."""

from collections import Counter
from dataclasses import asdict

import numpy as np

from bci_online.classifiers.base import Classifier
from bci_online.decoding.baseline import typical_covariance
from bci_online.decoding.model import Model
from bci_online.decoding.recipes import Recipe
from bci_online.dsp import quality
from bci_online.errors import UserError, listing
from bci_online.names import REST, WORDS
from bci_online.steps import Array
from bci_online.training.folds import Fold, trial_counts

# Neighbouring windows mostly overlap, so past this many, fewer per trial lose little. It bounds
# the ELM's hidden layer and the SVM's kernel matrix.
MAX_WINDOWS = 3000
MIN_REST_WINDOWS = 12


def fit_steps(runs: Fold, recipe: Recipe) -> Model:
    """A model whose probabilities are not yet calibrated, and whose gate never opens."""
    X, y, trials = _cut(runs, recipe.window)
    measures = quality.measure(X)
    working: Array = measures[..., 0].max(axis=1) == quality.GOOD
    _check_electrodes(runs[0].channels, measures[..., 0], y, working)
    limits = quality.learn_limits(measures[working])
    clean = working & (measures[..., 1:] <= limits).all(axis=(1, 2))
    # A person who is never still should get a poor score, not an error.
    kept = clean if all(clean[y == label].mean() > 0.25 for label in set(y)) else working
    X, y, trials = X[kept], y[kept], trials[kept]
    resting = y == REST
    rest_covariance = typical_covariance(X[resting] if resting.sum() >= MIN_REST_WINDOWS else X)

    steps = recipe.steps()
    for step in steps:
        step.fit(X, y, groups=trials)
        if isinstance(step, Classifier):
            break
        X, was_signal = step.transform(X), X.ndim == 3
        if was_signal and X.ndim == 2:
            finite = np.isfinite(X).all(axis=1)
            X, y, trials = X[finite], y[finite], trials[finite]
    description = asdict(recipe) | {"features": [str(part) for part in recipe.features]}
    return Model(
        description,
        runs[0].channels,
        recipe.window,
        steps,
        limits,
        rest_covariance,
        gains=np.ones(len(limits)),
        calibration=np.array([1.0, 1.0, 0.0]),
        thresholds=np.array([[0.0, 1.0], [1.0, 1.0]]),
    )


def _cut(runs: Fold, window: int) -> tuple[Array, Array, Array]:
    """Windows, with each one's class and trial."""
    pairs = [(run, trial) for run in runs for trial in run.trials if run.starts(trial, window)]
    total = sum(len(run.starts(trial, window)) for run, trial in pairs)
    step = -(-total // MAX_WINDOWS)
    rows, seen = [], Counter[str]()
    for number, (run, trial) in enumerate(pairs):
        for start in run.starts(trial, window):
            if seen[trial.label] % step == 0:
                rows.append((run.signal[:, start : start + window], trial.label, number))
            seen[trial.label] += 1
    if len(trial_counts(runs, window).keys() - {REST}) < 2:
        raise UserError("A training fold holds fewer than two directions. Record mixed trials.")
    X, y, trials = (np.array(column) for column in zip(*rows, strict=True))
    return X, y, trials


def _check_electrodes(channels: tuple[str, ...], faults: Array, y: Array, working: Array) -> None:
    if lost := [label for label in set(y) if not working[y == label].any()]:
        worst = quality.most_faulty(channels, faults)
        raise UserError(
            f"No trial of {listing(sorted(WORDS[label] for label in lost))} has usable signal: "
            f"{listing(worst)} are flat, railed or missing. Leave them out with --channels, "
            "or check --unit."
        )
