"""Fitting a recipe's steps, and its quality limits, on the windows of some runs."""

import numpy as np

from bci_online.decoding.baseline import typical_covariance
from bci_online.decoding.model import NO_THRESHOLDS, Model, Scaling
from bci_online.decoding.recipes import Recipe
from bci_online.dsp import quality
from bci_online.dsp.covariance import log_mean
from bci_online.errors import UserError, listing
from bci_online.features.whitening import usual_limit
from bci_online.names import REST, WORDS
from bci_online.settings import CHANNELS, UNIT
from bci_online.steps import Array, Step
from bci_online.training.examples import (
    MIRRORED,
    can_mirror,
    examples_of,
    followed,
    shared_steps,
)
from bci_online.training.folds import Fold, trial_counts

# Neighbouring windows mostly overlap, so past this many, fewer per trial lose little. It bounds
# the ELM's hidden layer and the SVM's kernel matrix.
MAX_WINDOWS = 3000
MIN_REST_WINDOWS = 12
MAX_REST_WINDOWS = 200


class _Table:
    """The examples of several runs, one after another."""

    def __init__(self, runs: Fold, window: int) -> None:
        self._runs, self._window = runs, window
        parts = [examples_of(run, window) for run in runs]
        firsts = np.cumsum([0, *(len(run.trials) for run in runs)])
        self._run_of = np.repeat(np.arange(len(runs)), [len(part.starts) for part in parts])
        self._starts = np.concatenate([part.starts for part in parts])
        self.labels = np.concatenate([part.labels for part in parts])
        self.trials = np.concatenate([part.trials for part in parts]) + firsts[self._run_of]
        self.measures = np.concatenate([part.measures for part in parts])

    def windows(self, rows: Array) -> Array:
        places = zip(self._run_of[rows], self._starts[rows], strict=True)
        return np.array([self._runs[k].signal[:, at : at + self._window] for k, at in places])

    def thinned(self) -> Array:
        """At most `MAX_WINDOWS` rows, taken evenly from each class."""
        step = -(-len(self.labels) // MAX_WINDOWS)
        rows = [np.flatnonzero(self.labels == label)[::step] for label in set(self.labels)]
        return np.sort(np.concatenate(rows))


def fit_steps(runs: Fold, recipe: Recipe) -> Model:
    """A model whose probabilities are not yet scaled, and whose gate never opens."""
    if len(trial_counts(runs, recipe.window)) < 2:
        raise UserError("A training fold holds one class only. Record mixed trials.")
    channels, table = runs[0].channels, _Table(runs, recipe.window)
    rows, limits = _usable_rows(table, channels)
    resting = rows[table.labels[rows] == REST]
    calm = resting if len(resting) >= MIN_REST_WINDOWS else rows
    rest_covariance = typical_covariance(table.windows(calm[:: -(-len(calm) // MAX_REST_WINDOWS)]))

    steps = recipe.steps(channels)
    if recipe.follows_head:
        _fit_following(steps, runs, recipe, table, rows)
    else:
        _fit(steps, table.windows(rows), table.labels[rows], table.trials[rows])
    return Model(
        recipe.description(),
        channels,
        recipe.window,
        steps,
        limits,
        rest_covariance,
        gains=np.ones(len(limits)),
        calibration=np.array(Scaling()),
        thresholds=NO_THRESHOLDS,
    )


def _usable_rows(table: _Table, channels: tuple[str, ...]) -> tuple[Array, Array]:
    """The rows to fit on, and the quality limits."""
    rows = table.thinned()
    labels, measures = table.labels[rows], table.measures[rows]
    faults = measures[..., quality.HARD_FAULT]
    working = quality.all_working(measures)
    if lost := [label for label in set(labels) if not working[labels == label].any()]:
        raise UserError(
            f"No trial of {listing(sorted(WORDS[label] for label in lost))} has usable signal: "
            f"{listing(quality.most_faulty(channels, faults))} are flat, railed or missing. "
            f"Leave them out {CHANNELS.where}, or check {UNIT}."
        )
    limits = quality.learn_limits(measures[working])
    clean = working & quality.within_limits(measures, limits)
    # A person who is never still should get a poor score, not an error.
    mostly_clean = all(clean[labels == label].mean() > 0.25 for label in set(labels))
    return rows[clean if mostly_clean else working], limits


def _fit_following(
    steps: list[Step], runs: Fold, recipe: Recipe, table: _Table, rows: Array
) -> None:
    """Fit on what each run's one pass through the decoder's stages gave."""
    passes = [followed(run, recipe.window, steps) for run in runs]
    references = [part.reference for part in passes if part.reference is not None]
    distances = np.concatenate([part.distances for part in passes])
    if not len(distances):
        raise UserError(
            "The recordings hold too little clean signal. Check the electrodes, and record again."
        )
    steps[0].centred_on(log_mean(np.array(references)), usual_limit(distances))
    shared = shared_steps(steps)
    for step in steps[1:shared]:
        step.fit(table.windows(rows[:1]))  # it only notes their shape

    X = np.concatenate([part.values for part in passes])[rows]
    y, trials = table.labels[rows], table.trials[rows]
    if can_mirror(recipe, runs[0].channels, y):
        X = np.concatenate([X, np.concatenate([part.mirrored for part in passes])[rows]])
        y = np.concatenate([y, [MIRRORED.get(label, label) for label in y.tolist()]])
        trials = np.tile(trials, 2)
    finite = np.isfinite(X).reshape(len(X), -1).all(axis=1)
    _fit(steps[shared:], X[finite].astype(float), y[finite], trials[finite])


def _fit(steps: list[Step], X: Array, y: Array, trials: Array) -> None:
    for step in steps:
        step.fit(X, y, groups=trials)
        if step is steps[-1]:
            break
        X, was_signal = step.transform(X), X.ndim == 3
        if was_signal and X.ndim == 2:
            finite = np.isfinite(X).all(axis=1)
            X, y, trials = X[finite], y[finite], trials[finite]
