"""Splitting runs into folds that share no trial."""

from collections import Counter
from itertools import pairwise

import numpy as np

from bci_online import settings
from bci_online.caller import by_reader
from bci_online.errors import UserError
from bci_online.names import DIRECTIONS, RATE_HZ, REST, WORDS, scored_classes
from bci_online.settings import LABELS, TRIAL_LENGTH, WINDOW_LENGTH
from bci_online.training.runs import STRIDE, Run

Fold = list[Run]
BLOCKS = 5
MIN_TRIALS = 5


def trial_counts(runs: Fold, window: int) -> Counter[str]:
    """Of the trials that are long enough for a window."""
    return Counter(t.label for run in runs for t in run.trials if run.starts(t, window))


def check_trainable(runs: Fold, window: int) -> None:
    """Refuse runs with too few classes, or too few trials that hold a window."""
    counts = trial_counts(runs, window)
    found = {trial.label for run in runs for trial in run.trials} - {REST}
    if len(found) < 2 and not (found and any(t.label == REST for run in runs for t in run.trials)):
        have = f"one class only, {WORDS[found.pop()]}" if found else "rest only"
        advice = by_reader(
            f"Add recordings, or check {LABELS} and {settings.DIRECTIONS}.",
            page="Record more trials.",
        )
        raise UserError(
            f"The trials hold {have}, and training needs two directions, or one and rest. {advice}"
        )
    if not counts.keys() - {REST}:
        longest = max(t.stop - t.start for run in runs for t in run.trials if t.label != REST)
        advice = by_reader(
            f"A trial ends at the next marker: if it goes on, pass {TRIAL_LENGTH}. Otherwise "
            f"record longer trials, or pass a shorter {WINDOW_LENGTH}. Epochs must end 1 s later "
            "than a window that begins at their event.",
            page="Raise “Seconds per cue”, and record again.",
        )
        raise UserError(
            f"The longest trial lasts {longest / RATE_HZ:.1f} s, and this recipe's windows take "
            f"{window / RATE_HZ:g} s. {advice}"
        )
    if sum(_trials_without_gap(run, window) for run in runs) < MIN_TRIALS:
        advice = by_reader(
            "If these are epochs, cut them 1 s longer than that, or pass a shorter "
            f"{WINDOW_LENGTH}.",
            page="Move the headset's receiver closer, and record again.",
        )
        raise UserError(
            f"Too few trials have room for a window of {window / RATE_HZ:g} s between gaps. "
            f"{advice}",
            setting=WINDOW_LENGTH,
        )
    needed = scored_classes([name for name in DIRECTIONS if name in found])
    if few := [f"{WORDS[name]} has {counts[name]}" for name in needed if counts[name] < MIN_TRIALS]:
        how = by_reader(f" with {settings.DIRECTIONS}", page="")
        raise UserError(
            f"Too few trials of {window / RATE_HZ:g} s or more: {', '.join(few)}. Each needs "
            f"{MIN_TRIALS}, and 20 is better. Record more, or leave a direction out{how}.",
            setting=settings.DIRECTIONS,
        )


def _trials_without_gap(run: Run, window: int) -> int:
    """In at least one window. That needs a stride to spare, as live windows end at hops."""
    gaps = np.all(np.isnan(run.signal), axis=0)
    return sum(
        any(not gaps[max(at - STRIDE, 0) : at + window].any() for at in run.starts(trial, window))
        for trial in run.trials
    )


def make_folds(runs: Fold, window: int) -> tuple[list[Fold], bool]:
    """The folds, and whether they are whole files.

    Files are grouped, in order, until a fold holds every class that is scored. If that gives fewer
    than two folds, each file is cut into contiguous blocks of trials instead.
    """
    needed = set(scored_classes(list(trial_counts(runs, window).keys() - {REST})))
    folds: list[Fold] = []
    pending: Fold = []
    for run in runs:
        pending.append(run)
        if needed <= trial_counts(pending, window).keys():
            folds.append(pending)
            pending = []
    if len(folds) < 2:
        return blocks(runs, BLOCKS), False
    folds[-1] += pending
    return folds, True


def blocks(runs: Fold, count: int) -> list[Fold]:
    """Fold k takes the k-th stretch of every run."""
    folds: list[Fold] = [[] for _ in range(count)]
    for run in runs:
        edges = np.linspace(0, len(run.trials), count + 1).round().astype(int)
        for fold, (first, last) in zip(folds, pairwise(edges), strict=True):
            if last > first:
                fold.append(run.part(first, last))
    return [fold for fold in folds if fold]


def joined(folds: list[Fold], without: Fold | None = None) -> Fold:
    """The runs of all folds, `without` one of them."""
    return [run for fold in folds if fold is not without for run in fold]
