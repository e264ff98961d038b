"""The bases of the feature selectors."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from sklearn.base import TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from bci_online.selection.fitness import SubsetScorer
from bci_online.steps import Array, Step, trial_folds

Fitness = Callable[[Array], float]


class Selector(TransformerMixin, Step):
    """The base of every selector: `(rows, features) -> (rows, kept)`. A subclass defines `search`.

    Attributes
    ----------
    support_ : bool array of (features,)
        Those that are kept.
    """

    judge: str

    def fit(self, X: Array, y: Array, groups: Array | None = None) -> Self:
        """Search for the best features.

        Parameters
        ----------
        X : array of (rows, features)
        y : array of (rows,)
            Each row's class.
        groups : array of (rows,), optional
            Each row's trial, so that inner folds keep trials whole.
        """
        X, y = validate_data(self, X, y, dtype=np.float64)
        codes = np.unique(y, return_inverse=True)[1]
        scorer = SubsetScorer(X, codes, trial_folds(codes, groups), self.judge)
        mask = self.search(scorer.accuracy, X.shape[1])
        self.support_ = mask if mask.any() else ~mask
        return self

    def search(self, accuracy: Fitness, features: int) -> Array:
        """Find the best features.

        Parameters
        ----------
        accuracy : callable
            From a bool array of (features,) to its balanced accuracy on inner folds, from 0 to 1.
        features : int
            How many there are.

        Returns
        -------
        bool array of (features,)
            Those to keep.
        """
        raise NotImplementedError

    def apply(self, X: Array) -> Array:
        return X.compress(self.support_, axis=1)

    def transform(self, X: Array) -> Array:
        """Keep the chosen features.

        Parameters
        ----------
        X : array of (rows, features)

        Returns
        -------
        array of (rows, kept)
        """
        check_is_fitted(self)
        return self.apply(validate_data(self, X, reset=False))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


class PopulationSelector(Selector):
    """A seeded search whose fitness is accuracy plus `alpha` times the share left out."""

    def __init__(
        self,
        population: int = 20,
        generations: int = 30,
        alpha: float = 0.1,
        judge: str = "auto",
        random_state: int | None = 0,
    ) -> None:
        self.population = population
        self.generations = generations
        self.alpha = alpha
        self.judge = judge
        self.random_state = random_state

    def search(self, accuracy: Fitness, features: int) -> Array:
        def fitness(mask: Array) -> float:
            return accuracy(mask) + self.alpha * (1 - mask.mean())

        return self.evolve(fitness, features, np.random.default_rng(self.random_state))

    def evolve(self, fitness: Fitness, features: int, random: np.random.Generator) -> Array:
        """Run the generations.

        Parameters
        ----------
        fitness : callable
            From a bool array of (features,) to a number, of which more is better.
        features : int
            How many there are.
        random : numpy.random.Generator

        Returns
        -------
        bool array of (features,)
            The fittest mask.
        """
        raise NotImplementedError
