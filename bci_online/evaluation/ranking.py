"""Telling recipes apart, or admitting that the trials cannot."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bci_online.evaluation import statistics
from bci_online.evaluation.result import Result

__all__ = ["RecipeScore"]


@dataclass(frozen=True)
class RecipeScore:
    """One recipe over all subjects.

    Attributes
    ----------
    recipe : str
        Its name.
    accuracy : float
        The mean over the subjects.
    trials : int
        Of all subjects.
    window_ms : float
        The median time that its steps take on one window.
    best : bool
        Whether no recipe has a higher `accuracy`.
    p_value : float
        Against the best, with Bonferroni's correction. For one person it is McNemar's exact test.
        For several it is the paired t-test over people, or McNemar's if that is larger.
    within_noise : bool
        Whether these trials cannot tell it from the best.
    people : int
        How many subjects it was scored on.
    confidence_interval : [float, float]
        Of `accuracy`, at 95 %. It is Wilson's for one person, and Student's over several.
    """

    recipe: str
    accuracy: float
    trials: int
    window_ms: float
    best: bool
    p_value: float
    within_noise: bool
    people: int = 1
    confidence_interval: list[float] = field(default_factory=list)


def rank_recipes(results: Sequence[Result]) -> list[RecipeScore]:
    """A row per recipe, over all subjects, each tested against the best on the same trials."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.recipe, []).append(result)
    accuracies = {name: np.array([r.score.accuracy for r in rs]) for name, rs in groups.items()}
    best = max(groups, key=lambda name: accuracies[name].mean())
    rows = []
    for name, group in groups.items():
        trials = sum(len(result.outcomes) for result in group)
        p_value = min(_p_value(groups[best], group) * max(len(groups) - 1, 1), 1.0)  # Bonferroni
        row = RecipeScore(
            recipe=name,
            accuracy=float(accuracies[name].mean()),
            trials=trials,
            window_ms=float(np.median([result.window_ms for result in group])),
            best=name == best,
            p_value=p_value,
            within_noise=p_value >= statistics.ALPHA,
            people=len(group),
            confidence_interval=statistics.interval_over_people(accuracies[name], trials),
        )
        rows.append(row)
    return rows


def _p_value(first: Sequence[Result], second: Sequence[Result]) -> float:
    """That two recipes are alike. Over several people, it is never surer than their trials."""
    pairs = [(a, b) for a in first for b in second if a.subject == b.subject]
    hits = [(a.outcomes[k], b.outcomes[k]) for a, b in pairs for k in a.outcomes if k in b.outcomes]
    by_trials = statistics.paired_p_value(*np.array(hits, bool).reshape(-1, 2).T)
    if len(pairs) < 2:
        return by_trials
    differences = np.array([a.score.accuracy - b.score.accuracy for a, b in pairs])
    return max(statistics.p_value_over_people(differences), by_trials)
