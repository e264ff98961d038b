"""Training a model of many people, and scoring it only on people whom it has not seen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import joblib
import numpy as np

from bci_online import __version__
from bci_online.decoding.model import Model, Provenance
from bci_online.errors import UserError, listing
from bci_online.evaluation.run_score import score_run
from bci_online.evaluation.score import Score
from bci_online.evaluation.scoring import Evaluation
from bci_online.evaluation.verdict import pooled_verdict
from bci_online.names import SENSITIVITY
from bci_online.progress import track
from bci_online.training.many_people import (
    INNER_GROUPS,
    Person,
    PersonSummary,
    fit_many,
    summarise,
    wired,
)

OUTER_GROUPS = 12


def train_many(people: Mapping[str, Callable[[], Person]], credit: str, workers: int = 1) -> Model:
    """`people` has a loader for each person. Up to twelve are each left out in turn; more, in
    twelve groups."""
    if len(people) <= INNER_GROUPS:
        raise UserError(f"Got {listing(people)}. Give {INNER_GROUPS + 1} people or more.")
    parallel, names = joblib.Parallel(workers, return_as="generator"), list(people)
    made = parallel(joblib.delayed(summarise)(people[name]) for name in names)
    summaries = {name: next(made) for name in track(names, "Re-centring each person")}

    groups = [names[k::OUTER_GROUPS] for k in range(min(OUTER_GROUPS, len(names)))]
    made = joblib.Parallel(workers, return_as="generator")(
        joblib.delayed(_score_group)(
            [summaries[name] for name in names if name not in group],
            {name: people[name] for name in group},
        )
        for group in groups
    )
    scores: dict[str, dict[str, Score]] = {}
    for _ in track(groups, "Leaving people out"):
        scores |= next(made)

    model = fit_many(list(summaries.values()))
    wirings = [
        wiring._replace(score=_pooled({name: scores[name][wiring.name] for name in names}))
        for wiring in model.wirings
    ]
    provenance: Provenance = {
        "files": [file for summary in summaries.values() for file in summary.files],
        "people": names,
        "synthetic": False,
        "credit": credit,
        "made_by": f"bci-online {__version__}",
    }
    return replace(model, wirings=wirings, score=wirings[0].score, provenance=provenance)


def _score_group(
    others: Sequence[PersonSummary], group: Mapping[str, Callable[[], Person]]
) -> dict[str, dict[str, Score]]:
    """By person and wiring, the score through the real decoder."""
    model = fit_many(others)
    scores: dict[str, dict[str, Score]] = {}
    for name, load in group.items():
        runs = load().imagined
        for wiring in model.wirings:
            narrowed = [wired(run, wiring.channels) for run in runs]
            folds = [[score_run(model, run, SENSITIVITY, model.directions)] for run in narrowed]
            score = Evaluation(model.directions, SENSITIVITY, [], folds).score()
            scores.setdefault(name, {})[wiring.name] = score
    return scores


def _pooled(scores: Mapping[str, Score]) -> dict[str, Any]:
    """As a model stores it: means over the people, with each one's accuracy."""
    each = list(scores.values())
    shares = ("right_moves", "wrong_moves", "rest_moves", "spoilt")
    return {
        "accuracy": float(np.mean([score.accuracy for score in each])),
        "chance": each[0].chance,
        "trials": sum(score.trials for score in each),
        "directions": each[0].directions,
        "people": {name: score.accuracy for name, score in scores.items()},
        "streaming": {
            name: float(np.mean([getattr(score.streaming, name) for score in each]))
            for name in shares
        },
        "scheme": "weigh",
        "verdict": pooled_verdict(each),
    }
