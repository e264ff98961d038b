"""The base of every feature set, and the two steps that combine and scale them."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.base import TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from bci_online.steps import Array, Step

__all__ = ["FeatureSet"]

BATCH = 256  # windows at a time, which bounds the memory of intermediate results


class FeatureSet(TransformerMixin, Step):
    """`(windows, channels, samples) -> (windows, features)`, from microvolts at 128 Hz.

    A subclass defines `apply`, and `learn` if it has anything to fit.
    """

    scaled = False  # whether the output is fit for a classifier without standardising
    fixed = False  # whether it learns nothing, so that a window's features serve every fold
    centred = False  # whether it takes re-centred windows

    def fit(self, X: Array, y: Array | None = None, groups: Array | None = None) -> Self:
        """Learn whatever this feature set has to.

        Parameters
        ----------
        X : array of (windows, channels, samples)
            Finite microvolts at 128 Hz.
        y : array of (windows,), optional
            The classes, which only spatial filters and rankings need.
        groups : array of (windows,), optional
            Each window's trial. Unused.
        """
        X = _checked(X)
        self.shape_ = list(X.shape[1:])
        self.learn(X, np.zeros(len(X)) if y is None else np.asarray(y))
        return self

    def learn(self, X: Array, y: Array) -> None:
        """Fit on windows that `fit` has checked.

        Parameters
        ----------
        X : array of (windows, channels, samples)
            Microvolts at 128 Hz.
        y : array of (windows,)
            The classes, or zeros if none were given.
        """

    def transform(self, X: Array) -> Array:
        """Work out the features.

        Parameters
        ----------
        X : array of (windows, channels, samples)
            Finite microvolts at 128 Hz, with as many channels and samples as in `fit`.

        Returns
        -------
        array of (windows, features)
        """
        check_is_fitted(self)
        X = _checked(X)
        if list(X.shape[1:]) != self.shape_:
            raise ValueError(f"Fitted on windows of shape {self.shape_}, got {list(X.shape[1:])}.")
        return np.concatenate([self.apply(X[at : at + BATCH]) for at in range(0, len(X), BATCH)])


class FeatureUnion(FeatureSet):
    """Several feature sets side by side. `(windows, channels, samples) -> (windows, features)`.

    Parameters
    ----------
    parts : sequence of FeatureSet
        They are cloned.

    Attributes
    ----------
    parts_ : list of FeatureSet
        The fitted clones.
    """

    def __init__(self, parts: Sequence[FeatureSet] = ()) -> None:
        self.parts = parts

    def learn(self, X: Array, y: Array) -> None:
        self.parts_ = [clone(part).fit(X, y) for part in self.parts]

    def apply(self, X: Array) -> Array:
        return np.concatenate([part.apply(X) for part in self.parts_], axis=1)


class Standardiser(TransformerMixin, Step):
    """Zero mean and unit variance for each feature."""

    def fit(self, X: Array, y: Array | None = None, groups: Array | None = None) -> Self:
        self.mean_, self.scale_ = X.mean(axis=0), inverse_spread(X)
        return self

    def apply(self, X: Array) -> Array:
        return (X - self.mean_) * self.scale_

    transform = apply


def inverse_spread(X: Array) -> Array:
    """One over each column's standard deviation; zero for a column that does not vary."""
    spread = X.std(axis=0)
    return np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-12)


def _checked(X: Array) -> Array:
    X = np.ascontiguousarray(X, float)
    if X.ndim != 3 or not X.size:
        raise ValueError(f"Expected an array of (windows, channels, samples), got {X.shape}.")
    if not np.isfinite(X).all():
        raise ValueError("The windows hold NaN or infinity. Leave those windows out.")
    return X
