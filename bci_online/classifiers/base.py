"""The base of every classifier, and the arithmetic that they share."""

from typing import Self

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit, log_softmax
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from bci_online.steps import Array, Step

__all__ = ["Classifier", "softmax"]


class Classifier(ClassifierMixin, Step):
    """The base of every classifier: `(rows, features) -> (rows, classes)`.

    A subclass defines `learn`, and `apply`, which gives the probabilities.

    Attributes
    ----------
    classes_ : array of (classes,)
        The labels, sorted.
    """

    def fit(self, X: Array, y: Array, groups: Array | None = None) -> Self:
        """Learn from labelled rows.

        Parameters
        ----------
        X : array of (rows, features)
        y : array of (rows,)
            Each row's class.
        groups : array of (rows,), optional
            Each row's trial, so that inner folds keep trials whole.
        """
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"Got one class only ({self.classes_[0]}). Give two or more.")
        self.learn(X, codes, np.arange(len(y)) if groups is None else np.asarray(groups))
        return self

    def learn(self, X: Array, codes: Array, groups: Array) -> None:
        """Fit on rows that `fit` has checked.

        Parameters
        ----------
        X : array of (rows, features)
        codes : array of (rows,)
            Each row's class, as an index into `classes_`.
        groups : array of (rows,)
            Each row's trial.
        """
        raise NotImplementedError

    def predict_proba(self, X: Array) -> Array:
        """The probability of each class.

        Parameters
        ----------
        X : array of (rows, features)

        Returns
        -------
        array of (rows, classes)
            In the order of `classes_`.
        """
        check_is_fitted(self)
        return self.apply(validate_data(self, X, dtype=np.float64, reset=False))

    def predict(self, X: Array) -> Array:
        """The likeliest class.

        Parameters
        ----------
        X : array of (rows, features)

        Returns
        -------
        array of (rows,)
        """
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]


def softmax(scores: Array) -> Array:
    """Turn scores into probabilities.

    Parameters
    ----------
    scores : array of (..., classes)
        The logarithms of the probabilities, up to a constant in each row.

    Returns
    -------
    array of (..., classes)
    """
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def fit_sharpness(scores: Array, codes: Array, doubt: float = 0.0) -> float:
    """The factor on held-out scores that gives their softmax the least log loss.

    `doubt` is the chance that a row is of another class than its code says.
    """
    spread = float(scores.std(axis=1).mean()) + 1e-12

    def loss(log_factor: float) -> float:
        logs = log_softmax(scores * np.exp(log_factor) / spread, axis=1)
        own = logs[np.arange(len(codes)), codes]
        others = (logs.sum(axis=1) - own) / (scores.shape[1] - 1)
        return -((1 - doubt) * own + doubt * others).mean()

    return float(np.exp(minimize_scalar(loss, bounds=(-4, 2), method="bounded").x) / spread)


def fit_sigmoid(
    scores: Array, truth: Array, balanced: bool = False, doubt: float = 0.0
) -> tuple[float, float, float]:
    """Platt's scaling of held-out scores: a positive slope, an offset, and the log loss.

    `doubt` is the least chance that a row's truth is wrong.
    """
    yes, no = truth.sum(), (~truth).sum()
    targets = np.where(truth, (yes + 1) / (yes + 2), 1 / (no + 2)).clip(doubt, 1 - doubt)
    weights = np.where(truth, no, yes) + 1.0 if balanced else np.ones(len(truth))
    weights /= weights.sum()

    def loss(line: Array) -> tuple[float, Array]:
        z = line[0] * scores + line[1]
        errors = weights * (expit(z) - targets)
        return weights @ (np.logaddexp(0, z) - targets * z), np.array(
            [errors @ scores, errors.sum()]
        )

    best = minimize(loss, [1.0, 0.0], jac=True, bounds=[(0.05, 50), (-50, 50)], method="SLSQP")
    return float(best.x[0]), float(best.x[1]), float(best.fun)


def row_by_row(X: Array, matrix: Array) -> Array:
    """`X @ matrix`, rounded so that a row gives the same result alone as in a batch."""
    return (np.ascontiguousarray(X)[:, None] @ matrix)[:, 0]


def products(X: Array, matrix: Array) -> Array:
    """`X @ matrix.T` in float32 and row by row, for an int8 or float32 matrix."""
    if X.shape[1:] != matrix.shape[1:]:
        raise ValueError(f"Got {X.shape[1]} features, but fitted on {matrix.shape[1]}.")
    columns = X.astype(np.float32, order="C")[:, :, None]
    return (matrix.astype(np.float32, copy=False) @ columns)[:, :, 0].astype(float)
