"""Scaling the probabilities and setting the gate, on windows that the classifier has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci_online.classifiers.base import fit_sharpness, fit_sigmoid
from bci_online.decoding.conditioning import Conditioner
from bci_online.decoding.decoder import hop_samples
from bci_online.decoding.gate import NO_MOVE, Gate, as_switch
from bci_online.decoding.model import SMALLEST_VOTE, Model, Scaling
from bci_online.decoding.recentring import MEMORY_S
from bci_online.decoding.rest_level import RestLevel, RestTracker, log_odds, votes_of
from bci_online.errors import UserError
from bci_online.features.base import BATCH
from bci_online.names import HOP_S, RATE_HZ, REST
from bci_online.steps import Array
from bci_online.training.examples import followed, shared_steps
from bci_online.training.runs import STRIDE, Run

UNSCORED = -1
CANDIDATES = 250  # thresholds to try
MOST_IMAGERY = 0.6  # the share of time whose drag on the re-centring is given back
SENSITIVITIES = np.r_[0, 0.01, 0.02, 0.035, 0.05, 0.075, np.arange(0.1, 0.5, 0.05), 0.5, 0.75, 1]


@dataclass(frozen=True)
class Margins:
    """How cautiously a gate is set."""

    long_rest: float  # may move this many times as much as a sensitivity says
    spread: float  # the odds may waver this many times more, or less, before they are scaled


ONE_PERSON = Margins(long_rest=1.25, spread=1.0)  # that estimate of a long rest errs high
MANY_PEOPLE = Margins(long_rest=0.85, spread=1.1)  # some heads are livelier than the pool


@dataclass(frozen=True)
class HeldOut:
    """A row per hop of a run that the classifier has not seen."""

    votes: Array  # NaN where the decoder would refuse
    truth: Array  # indices of the model's classes, or UNSCORED
    hop_s: float = HOP_S
    shares: Array | None = None  # each row's weight in the re-centring, if there is any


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


def held_out(model: Model, run: Run) -> HeldOut:
    """A whole run through the decoder's stages, up to the classifier."""
    if model.whitener is None:
        return HeldOut(*held_out_votes(model, run))
    seen = followed(run, model.window, model.steps)
    votes = np.full((len(seen.ends), len(model.classes)), np.nan)
    clean = np.flatnonzero(seen.shares)
    for at in range(0, len(clean), BATCH):
        rows = clean[at : at + BATCH]
        values = seen.stride_values[rows].astype(float)
        votes[rows] = model.votes_from(shared_steps(model.steps), values)
    truth = truth_at(run, seen.ends, model.window, model.classes)
    return HeldOut(votes, truth, STRIDE / RATE_HZ, seen.shares)


def held_out_votes(model: Model, run: Run) -> tuple[Array, Array]:
    """The votes at every hop of a run, NaN where the decoder would refuse, and the truth."""
    ends = np.arange(model.window, run.signal.shape[1] + 1, hop_samples(HOP_S))
    # One more row of NaN clears the gate before the next run.
    votes = np.full((len(ends) + 1, len(model.classes)), np.nan)
    for windows in Conditioner(model.head()).walk(run.signal, ends.tolist()):
        if any(windows.clean):
            rows = np.searchsorted(ends, windows.ends)[windows.clean]
            votes[rows] = model.votes(windows.prepared[windows.clean], True)
    return votes, np.r_[truth_at(run, ends, model.window, model.classes), UNSCORED]


def with_gate(model: Model, runs: Sequence[HeldOut], margins: Margins = ONE_PERSON) -> Model:
    """The model with its rest level, its scaling and its thresholds."""
    count, hop_s = len(model.directions), runs[0].hop_s
    votes = raw_votes = np.concatenate([run.votes for run in runs])
    truth = np.concatenate([run.truth for run in runs])
    scored = (truth != UNSCORED) & np.isfinite(votes).all(axis=1)
    moving, resting = scored & (truth < count), scored & (truth == count)
    if not moving.any() or (count == 1 and not resting.any()):
        raise UserError(
            f"No held-out trial of {REST if moving.any() else 'imagery'} has clean signal, so the "
            "model would never move. Check the electrodes, keep still, and record again."
        )
    level = None
    if model.whitener and resting.any():
        level = _rest_level(votes, moving, resting, margins.spread)
        votes = np.concatenate([_tracked(level, run) for run in runs])
    scaling = _scaling(votes, truth, moving, resting, count)
    model = replace(model, calibration=np.array(scaling), rest_level=level)
    long_rest = model.probabilities(_long_rest(level, raw_votes[resting], hop_s)) if level else None
    probabilities = model.probabilities(votes)
    thresholds = _thresholds(probabilities, truth, long_rest, margins.long_rest, hop_s)
    if long_rest is None:
        return replace(model, thresholds=thresholds)
    switched = np.where(truth == UNSCORED, UNSCORED, truth == count)
    switch_thresholds = _thresholds(
        as_switch(probabilities), switched, as_switch(long_rest), margins.long_rest, hop_s
    )
    return replace(model, thresholds=thresholds, switch_thresholds=switch_thresholds)


def _scaling(votes: Array, truth: Array, moving: Array, resting: Array, count: int) -> Scaling:
    sharpness, slope, offset = 1.0, 1.0, 0.0
    padded, scored = votes + SMALLEST_VOTE, moving | resting
    begins = np.diff(truth, prepend=UNSCORED) != 0  # where a trial does
    if count > 1:
        logs = np.log(padded[moving, :count])
        mistakes = np.mean(logs.argmax(axis=1) != truth[moving])
        doubt = _doubt(mistakes, np.sum(begins & (truth != UNSCORED) & (truth < count)))
        sharpness = min(fit_sharpness(logs, truth[moving], doubt), 20.0)
    if resting.any():
        odds = np.log(padded[scored, count] / padded[scored, :count].sum(axis=1))
        slope, offset, _ = fit_sigmoid(odds, resting[scored], balanced=True)
        mistakes = np.mean((slope * odds + offset > 0) != resting[scored])
        if doubt := _doubt(mistakes, np.sum(begins & (truth != UNSCORED))):
            slope, offset, _ = fit_sigmoid(odds, resting[scored], balanced=True, doubt=doubt)
    return Scaling(sharpness, slope, offset)


def _doubt(mistakes: float, trials: int) -> float:
    """The share of mistakes to expect beyond those seen.

    By Laplace's rule of succession, even flawless trials leave a chance of one in `trials + 2`.
    Their windows overlap, so those prove no more.
    """
    return max(float(1 / (trials + 2) - mistakes), 0.0)


def _rest_level(votes: Array, moving: Array, resting: Array, margin: float) -> RestLevel:
    directions, odds = log_odds(votes)
    centre, rest = float(np.nanmean(odds)), float(odds[resting].mean())
    most_drag = MOST_IMAGERY * max(rest - float(odds[moving].mean()), 0.0)
    return RestLevel(
        centre=centre,
        drag=min(max(rest - centre, 0.0), most_drag),
        most_drag=most_drag,
        idle_rest_spread=float(np.abs(odds[resting] - rest).mean()) / margin,
        busy_rest_spread=float(np.nanmean(np.abs(odds - centre))) * margin,
        idle_direction_spread=float(np.abs(directions[resting]).mean()) / margin,
        busy_direction_spread=float(np.nanmean(np.abs(directions))) * margin,
    )


def _tracked(level: RestLevel, run: HeldOut) -> Array:
    shares = np.full(len(run.votes), run.hop_s / MEMORY_S) if run.shares is None else run.shares
    return RestTracker(level).push(run.votes, shares)


def _long_rest(level: RestLevel, rest_votes: Array, hop_s: float) -> Array:
    """The votes of rest as they are after minutes of nothing else, when it has become the mean."""
    directions, odds = log_odds(rest_votes)
    centred = votes_of(directions, odds - odds.mean() + level.centre)
    repeats = 1 + int(np.ceil(3 * MEMORY_S / hop_s / len(centred)))
    endless = HeldOut(np.tile(centred, (repeats, 1)), np.empty(0), hop_s)
    # Live, the drag fades with the mean. Left whole here, a large one would pass for imagery.
    faded = level._replace(drag=min(level.drag, level.idle_rest_spread))
    return _tracked(faded, endless)[-len(centred) :]


def gate_shares(
    probabilities: Array, truth: Array, threshold: float, hop_s: float = HOP_S
) -> tuple[float, float]:
    """The share of imagery windows with the right move, and that of rest windows that move.

    Without rest, the second is the share of imagery windows with a wrong move.
    """
    count = probabilities.shape[1] - 1
    moves = Gate(count, hop_s, threshold).push(probabilities)
    imagery, resting = (truth != UNSCORED) & (truth < count), truth == count
    false = (moves != NO_MOVE) & (moves != truth)
    right = np.sum((moves == truth)[imagery]) / max(imagery.sum(), 1)
    scope = resting if resting.any() else imagery
    return float(right), float(false[scope].sum() / max(scope.sum(), 1))


def _thresholds(
    probabilities: Array, truth: Array, long_rest: Array | None, allowance: float, hop_s: float
) -> Array:
    """A sensitivity must hold between trials, and nearly so in a long rest."""
    count = probabilities.shape[1] - 1
    evidence = probabilities[:, :count].max(axis=1) * (1 - probabilities[:, count])
    levels = np.nanquantile(evidence, 1 - np.linspace(0, 1, CANDIDATES) ** 2)
    # No lower than the evidence of knowing nothing.
    candidates = np.r_[1.0, np.maximum(levels, 0.5 / count)]
    right, false = np.array([gate_shares(probabilities, truth, t, hop_s) for t in candidates]).T
    if long_rest is not None:
        idle = [np.mean(Gate(count, hop_s, t).push(long_rest) != NO_MOVE) for t in candidates]
        false = np.maximum(false, np.array(idle) / allowance)
    false = np.maximum.accumulate(false)
    chosen = []
    for sensitivity in SENSITIVITIES:
        allowed = false <= sensitivity
        # The allowance is a bound, not a goal: do not spend it where it buys next to nothing.
        enough = right >= (0.99 + 0.01 * sensitivity) * right[allowed].max()
        # Where the classes lie far apart, keep clear of both: the next run's imagery may be weaker.
        chosen.append((candidates[np.argmax(enough)] + candidates[allowed].min()) / 2)
    return np.array([SENSITIVITIES, chosen])
