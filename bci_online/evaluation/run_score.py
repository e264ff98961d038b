"""One held-out run through the real decoder, with one forced choice per trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bci_online.decoding.decoder import Decoder
from bci_online.decoding.gate import NO_MOVE
from bci_online.decoding.model import SMALLEST_VOTE, Model
from bci_online.names import DIRECTIONS, RATE_HZ, REST, scored_classes
from bci_online.sources.montage import match_channels
from bci_online.sources.source import Column, Overrides, describe
from bci_online.steps import Array
from bci_online.training.gate_setting import UNSCORED, truth_at
from bci_online.training.labels import Trial
from bci_online.training.runs import Run
from bci_online.ways import build_decoder
from bci_online.ways.way import Steering

CLASSES = (*DIRECTIONS, REST)


class TrialKey(NamedTuple):
    """What identifies a trial, whichever recipe is scored on it."""

    fingerprint: str
    start: int  # in the whole recording


@dataclass(frozen=True)
class Answer:
    """A trial's class, and each class's mean log probability over the trial's windows."""

    label: str
    scores: dict[str, float]
    trial: TrialKey
    marker: int = 0  # as in `Trial`

    def choice(self, among: Sequence[str]) -> str:
        return max(among, key=lambda name: self.scores.get(name, -np.inf))


@dataclass(frozen=True)
class RunScore:
    """The arrays have a row per decision after the warm-up. Classes are indices of `CLASSES`."""

    run: Run
    model: Model
    answers: list[Answer]
    ends: Array
    truth: Array
    moves: Array
    probabilities: Array  # as `Model.probabilities` gives them; NaN for a spoilt window

    def during(self, trial: Trial) -> Array:
        """Which decisions were made during a trial."""
        return (self.ends > trial.start) & (self.ends <= trial.stop)


def decoder_for(model: Model, run: Run, steering: Steering) -> Decoder:
    """A new decoder that takes a run's signal."""
    source = describe(run.name, [*map(Column, run.channels)], RATE_HZ, Overrides(unit="uV"))
    return build_decoder(model, source, steering)


def score_run(
    model: Model,
    run: Run,
    sensitivity: float,
    directions: Sequence[str] = DIRECTIONS,
    without: Sequence[str] = (),
) -> RunScore:
    """Play a run to a new decoder, and ask it for a choice at the end of each trial."""
    decoder = decoder_for(model, run, Steering(sensitivity=sensitivity, without=(*without,)))
    rows = match_channels(decoder.model.channels, run.channels, run.name)
    decisions, answers, at = [], [], 0
    for trial in run.trials:
        starts = run.starts(trial, model.window)
        if starts and trial.label in scored_classes(directions):
            decisions += decoder.push(run.signal[:, at : max(trial.stop, at)])
            at = max(trial.stop, at)
            windows = run.windows(starts, model.window)[:, rows]
            scores = _scores(decoder, windows, len(directions) == 1)
            key = TrialKey(run.fingerprint, run.first_sample + trial.start)
            answers.append(Answer(trial.label, scores, key, trial.marker))
    decisions += decoder.push(run.signal[:, at:])
    decisions = [decision for decision in decisions if decision.reason != "warming_up"]
    ends = np.array([decision.sample for decision in decisions], int)
    moves = [NO_MOVE if d.command == "STOP" else CLASSES.index(d.command) for d in decisions]
    probabilities = np.full((len(ends), len(model.directions) + 1), np.nan)
    for row, decision in zip(probabilities, decisions, strict=True):
        if decision.probabilities:
            row[:] = [*decision.probabilities.values(), decision.rest_probability]
    truth = truth_at(run, ends, model.window, CLASSES)
    truth[~np.isin(truth, [CLASSES.index(name) for name in (*directions, REST)])] = UNSCORED
    return RunScore(run, decoder.model, answers, ends, truth, np.array(moves, int), probabilities)


def _scores(decoder: Decoder, windows: Array, against_rest: bool) -> dict[str, float]:
    """Blinks excuse no trial. One with no signal at all gets a blind guess."""
    rows = decoder.classify(windows)
    rows = rows[np.isfinite(rows).all(axis=1)]
    if not len(rows):
        rows = np.full((1, rows.shape[1]), 0.5)
    if against_rest:  # any imagery counts, whichever way it would move
        rows[:, :-1] = 1 - rows[:, -1:]
    logs = np.log(rows + SMALLEST_VOTE**2).mean(axis=0).tolist()
    return dict(zip((*decoder.model.directions, REST), logs, strict=True))
