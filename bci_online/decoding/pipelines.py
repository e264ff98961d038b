"""A user's scikit-learn pipeline as a recipe."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from bci_online.decoding.recipes import Recipe
from bci_online.dsp.filters import detrend
from bci_online.errors import UserError
from bci_online.settings import RECIPE
from bci_online.steps import Array, Step


class PipelineStep(Step):
    """A model's only step: a copy of the user's estimator, fitted on detrended windows.

    Detrending takes off an amplifier's offset and drift, which would swamp a covariance.
    """

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator

    def fit(self, X: Array, y: Array, groups: Array | None = None) -> Self:
        steps = self.estimator.steps if isinstance(self.estimator, Pipeline) else ()
        for_ours = {f"{name}__groups": groups for name, step in steps if isinstance(step, Step)}
        with _blaming_the_pipeline("fit", X, np.unique(y)):
            self.fitted_ = clone(self.estimator, safe=False)
            self.fitted_.fit(detrend(X), y, **for_ours)
        self.classes_ = np.asarray(getattr(self.fitted_, "classes_", np.unique(y)))
        if sorted(self.classes_.tolist()) != np.unique(y).tolist():
            raise UserError(
                f"The pipeline was fitted on {np.unique(y).tolist()}, but its classes_ are "
                f"{self.classes_.tolist()}. Make it keep the labels that it is given."
            )
        return self

    def apply(self, X: Array) -> Array:
        with _blaming_the_pipeline("predict_proba", X, self.classes_):
            votes = np.array(self.fitted_.predict_proba(detrend(X)), float, order="C")
        if votes.shape != (len(X), len(self.classes_)):
            raise UserError(
                f"The pipeline's predict_proba gave the shape {votes.shape} for {len(X)} windows. "
                f"It must give a column for each of {self.classes_.tolist()}."
            )
        # What is no probability gives STOP.
        votes[~((votes >= 0) & (votes <= 1 + 1e-6)).all(axis=1)] = np.nan
        return votes


@dataclass(frozen=True)
class PipelineRecipe(Recipe):
    """Its `features` and its `classifier` only name the estimator's steps."""

    thread_safe: ClassVar[bool] = False  # nothing is known of the user's code
    estimator: Any = None

    @property
    def follows_head(self) -> bool:
        return False

    def steps(self, channels: Sequence[str] = ()) -> list[Step]:
        return [PipelineStep(self.estimator)]


def pipeline_recipe(estimator: Any) -> PipelineRecipe:
    """The recipe of an estimator on `(windows, channels, samples)`, named after its steps."""
    if isinstance(estimator, type) or not hasattr(estimator, "fit"):
        raise UserError(
            f"{RECIPE.capitalised} is {estimator!r:.80}. Give a recipe's name, or an instance of a "
            "scikit-learn estimator, such as make_pipeline(Covariances(), MDM()).",
            setting=RECIPE,
        )
    steps = (
        [step for _, step in estimator.steps] if isinstance(estimator, Pipeline) else [estimator]
    )
    *features, classifier = [type(s).__name__ for s in steps if s not in (None, "passthrough")]
    if not hasattr(estimator, "predict_proba"):
        raise UserError(
            f"{RECIPE.capitalised} ends in {classifier}, which has no predict_proba, and the gate "
            "needs probabilities. End it in a classifier that has, or wrap this one in "
            "CalibratedClassifierCV.",
            setting=RECIPE,
        )
    name = " + ".join([*features, classifier])
    return PipelineRecipe(name, tuple(features), classifier=classifier, estimator=estimator)


@contextmanager
def _blaming_the_pipeline(method: str, X: Array, classes: Array) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        advice = (
            "A common average or a dead channel lowers the rank, so shrink its covariances."
            if isinstance(error, np.linalg.LinAlgError)
            else f"It must take an array of (windows, channels, samples), here {X.shape}, and "
            f"the classes {classes.tolist()}."
        )
        raise UserError(
            f"The pipeline's {method} failed ({type(error).__name__}: {str(error)[:300]}). {advice}"
        ) from error
