"""What feature sets, selectors and classifiers have in common."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator

__all__ = ["Array"]

Array = NDArray[Any]


class Step(BaseEstimator):
    """A scikit-learn estimator that can run in the live loop and be saved without pickle.

    Its parameters are JSON values. Whatever it learns ends in an underscore and is an array,
    a JSON value, another step or a list of those. `fit` takes `groups`: the trial of each row.
    """

    def apply(self, X: Array) -> Array:
        """`transform` or `predict_proba` without the input checks.

        Parameters
        ----------
        X : array of (windows, channels, samples), or of (rows, features)
            Windows of microvolts at 128 Hz for a feature set, and rows for a selector or a
            classifier.

        Returns
        -------
        array
            One result for each window or row.
        """
        raise NotImplementedError


def trial_folds(y: Array, groups: Array | None, count: int = 3) -> list[Array]:
    """Masks of held-out rows. Each takes a contiguous share of every class, in whole trials."""
    groups = np.arange(len(y)) if groups is None else np.asarray(groups)
    _, first, trial_of_row = np.unique(groups, return_index=True, return_inverse=True)
    fold = np.zeros(len(first), int)
    for label in np.unique(y):
        trials = np.flatnonzero(y[first] == label)
        fold[trials] = np.arange(len(trials)) * count // max(len(trials), 1)
    masks = [fold[trial_of_row] == k for k in range(count)]
    return [mask for mask in masks if mask.any() and not mask.all()]
