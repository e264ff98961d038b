"""The arithmetic of honest scores."""

from collections.abc import Iterable

import numpy as np
from scipy.stats import binom, binomtest, sem, t
from sklearn.metrics import cohen_kappa_score

from bci_online.steps import Array

ALPHA = 0.05


def accuracy(confusion: Array, balanced: bool) -> tuple[float, int]:
    """The share of right trials, and the number of trials that it is worth.

    `balanced` gives each class the same weight. Unequal classes are then worth fewer trials.
    """
    cues = confusion.sum(axis=1)
    if not balanced:
        return float(confusion.trace() / cues.sum()), round(cues.sum())
    recalls, cues = np.diag(confusion)[cues > 0] / cues[cues > 0], cues[cues > 0]
    return float(recalls.mean()), round(len(cues) ** 2 / np.sum(1 / cues))


def interval(right: int, trials: int) -> list[float]:
    """Wilson's 95 % confidence interval of an accuracy."""
    low, high = binomtest(right, trials).proportion_ci(1 - ALPHA, "wilson")
    return [float(low), float(high)]


def interval_over_people(accuracies: Array, trials: int) -> list[float]:
    """The 95 % interval of the mean of several people: Student's, with people as the unit.

    People who happen to score alike would make it narrower than their `trials` allow, so it
    always covers Wilson's. For one person it is Wilson's.
    """
    mean = float(np.mean(accuracies))
    low, high = interval(round(mean * trials), trials)
    if len(accuracies) < 2:
        return [low, high]
    margin = float(t.ppf(1 - ALPHA / 2, len(accuracies) - 1) * sem(accuracies))
    return [max(min(low, mean - margin), 0.0), min(max(high, mean + margin), 1.0)]


def chance_limit(trials: int, chance: float, alpha: float = ALPHA) -> float:
    """The accuracy that guessing exceeds with probability `alpha` at most."""
    return float(binom.ppf(1 - alpha, trials, chance) / trials)


def kappa(confusion: Array) -> float:
    """Cohen's kappa: 0 for guessing, 1 for no errors."""
    if np.count_nonzero(confusion.sum(axis=0) + confusion.sum(axis=1)) < 2:
        return 0.0  # it is undefined where there is one class alone
    cues, choices = np.indices(confusion.shape).reshape(2, -1)
    return float(cohen_kappa_score(cues, choices, sample_weight=confusion.ravel()))


def bits_per_choice(accuracy: float, classes: int) -> float:
    """Wolpaw's information transfer; zero at or below chance."""
    if accuracy <= 1 / classes:
        return 0.0
    errors = (1 - accuracy) * np.log2((1 - accuracy) / (classes - 1)) if accuracy < 1 else 0
    return float(np.log2(classes) + accuracy * np.log2(accuracy) + errors)


def mean_of_known(values: Iterable[float | None]) -> float | None:
    """None if none is known."""
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None


def paired_p_value(first: Array, second: Array) -> float:
    """McNemar's exact test, on which of the same trials two methods got right."""
    wins, losses = int(np.sum(first & ~second)), int(np.sum(~first & second))
    return float(binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def p_value_over_people(differences: Array) -> float:
    """The paired t-test, on the difference in accuracy of each of two or more people."""
    mean, error = abs(np.mean(differences)), sem(differences)
    if not error:
        return 0.0 if mean else 1.0
    return float(2 * t.sf(mean / error, len(differences) - 1))
