"""The extreme learning machine: a random sigmoid layer, and output weights by ridge regression."""

import numpy as np
from scipy.linalg import cholesky, hadamard
from scipy.linalg.lapack import dtrtri

from bci_online.classifiers.base import Classifier, fit_sharpness, row_by_row, softmax
from bci_online.dsp.jit import kernel
from bci_online.names import REST
from bci_online.steps import Array, trial_folds

PENALTIES = np.logspace(-4.5, -0.5, 9)  # relative to the hidden layer's total variance
MOST_UNITS = 2048
MOST_APART = 6.0  # in log odds; further out, a model's votes no longer differ from 0 or 1


class ELMClassifier(Classifier):
    """An extreme learning machine: a random sigmoid layer, and a read-out by ridge regression.

    The random weights are small integers and are stored, so a saved model is small and does not
    depend on a random generator.

    Parameters
    ----------
    hidden : int
        The number of random units.
    penalty : float, optional
        The ridge, relative to the hidden layer's total variance. By default the best on inner
        folds, which are contiguous blocks of trials.
    random_state : int or None
        The seed.

    Attributes
    ----------
    weights_ : int8 array of (hidden, features)
    readout_ : array of (hidden, classes)
    penalty_ : float
        The ridge that was taken.

    References
    ----------
    Huang, Zhu and Siew (2006), Extreme learning machine: theory and applications.
    """

    def __init__(
        self, hidden: int = 2000, penalty: float | None = None, random_state: int | None = 0
    ) -> None:
        self.hidden = hidden
        self.penalty = penalty
        self.random_state = random_state

    def learn(self, X: Array, codes: Array, groups: Array) -> None:
        self._draw_layer(X)
        layer = self._layer(X)
        layer_mean = layer.mean(axis=0)
        layer -= layer_mean
        targets = np.eye(len(self.classes_))[codes]
        prior = targets.mean(axis=0)
        targets -= prior

        basis, powers = _left_singular(layer)
        penalties = PENALTIES if self.penalty is None else np.array([self.penalty])
        ridges = penalties * powers.sum() + 1e-12
        scores = _held_out_scores(basis, powers, ridges, targets, trial_folds(codes, groups, 4))
        best = int(((scores - targets) ** 2).sum(axis=(1, 2)).argmin())
        self.penalty_ = float(penalties[best])
        sharpness = fit_sharpness(scores[best] + prior, codes)
        readout = layer.T @ (basis @ (basis.T @ targets / (powers + ridges[best])[:, None]))
        self.readout_ = sharpness * readout
        self.offsets_ = sharpness * (prior - layer_mean @ readout)

    def apply(self, X: Array) -> Array:
        return softmax(row_by_row(self._layer(X), self.readout_) + self.offsets_)

    def _draw_layer(self, X: Array) -> None:
        random = np.random.default_rng(self.random_state)
        self.weights_ = self._random_weights(random, X.shape[1])
        self.biases_ = random.uniform(-0.5, 0.5, len(self.weights_))
        self.mean_ = X.mean(axis=0)
        # Gives each sigmoid an input of unit variance, whatever the number of features.
        self.scale_ = float(0.5 / (self.weights_.std() * np.sqrt(X.var(axis=0).sum()) + 1e-30))

    def _random_weights(self, random: np.random.Generator, features: int) -> Array:
        return random.integers(-7, 8, (self.hidden, features), dtype=np.int8)

    def _layer(self, X: Array) -> Array:
        """Its units give tanh, which is the logistic sigmoid, centred."""
        shapes = self.weights_.shape[1:], self.mean_.shape, self.biases_.shape
        if shapes != (X.shape[1:], X.shape[1:], self.weights_.shape[:1]):  # the kernel trusts them
            raise ValueError(f"Got {X.shape[1]} features, but the weights' shapes are {shapes}.")
        inputs = ((X - self.mean_) * self.scale_).astype(np.float32, order="C")
        sums = np.empty((len(X), len(self.weights_)), np.float32)
        _weigh(inputs, self.weights_, self.biases_, sums)
        return np.tanh(sums).astype(float)


class TwoPartELMClassifier(ELMClassifier):
    """An ELM with one read-out for rest against imagery, and one for the directions.

    The second is fitted on imagery alone, so the far stronger contrast with rest cannot crowd it
    out. Nothing is searched for, which makes a fit quick and, with few trials, steadier.

    Parameters
    ----------
    hidden : int
        The least number of random units. With more features than that, there is one for each, up
        to 2048.
    penalty, rest_penalty : float
        The ridges of the two read-outs, relative to the hidden layer's variance in one row.
        They weigh less as the rows grow.
    random_state : int or None
        The seed of the random layer.

    References
    ----------
    Huang, Zhu and Siew (2006), Extreme learning machine: theory and applications.
    """

    def __init__(
        self,
        hidden: int = 512,
        penalty: float = 4.0,
        rest_penalty: float = 12.0,
        random_state: int | None = 0,
    ) -> None:
        super().__init__(hidden, penalty, random_state)
        self.rest_penalty = rest_penalty

    def learn(self, X: Array, codes: Array, groups: Array) -> None:
        self._draw_layer(X)
        groups = np.unique(groups, return_inverse=True)[1]
        inputs = ((X - self.mean_) * self.scale_).astype(np.float32)
        layer = np.tanh(inputs @ self.weights_.T.astype(np.float32) + self.biases_.astype("f4"))
        is_rest = np.array([name == REST for name in self.classes_.tolist()])
        targets, resting = np.eye(len(is_rest), dtype=np.float32)[codes], is_rest[codes]
        self.readout_ = np.zeros((len(self.weights_), len(is_rest)))
        self.offsets_ = np.zeros(len(is_rest))
        if (~is_rest).sum() > 1:
            rows = ~resting
            fitted = _ridge(
                layer[rows], targets[rows][:, ~is_rest], groups[rows], self.penalty or 0
            )
            self.readout_[:, ~is_rest], self.offsets_[~is_rest] = fitted
        if is_rest.any():
            fitted = _ridge(layer, targets[:, is_rest], groups, self.rest_penalty)
            self.readout_[:, is_rest], self.offsets_[is_rest] = fitted

    def _random_weights(self, random: np.random.Generator, features: int) -> Array:
        """Hadamard matrices with random signs. Being orthogonal, they favour no feature."""
        size = 2 ** int(np.ceil(np.log2(features)))
        hidden = max(self.hidden, min(size, MOST_UNITS))
        square = hadamard(min(size, MOST_UNITS), np.int8)
        columns = square[:, random.permutation(size)[:features] % len(square)]
        signs = random.choice(np.array([-1, 1], np.int8), (-(-hidden // len(square)), 1, features))
        return np.ascontiguousarray((columns * signs).reshape(-1, features)[:hidden])


def _ridge(layer: Array, targets: Array, groups: Array, penalty: float) -> tuple[Array, Array]:
    """Weights and offsets, as if every class were equally common.

    They are scaled so that the scores of unseen trials vary by one within a class. A gate that was
    set on models of part of the data then fits the model of all of it. Classes that would lie over
    `MOST_APART` from each other are scaled to that.
    """
    mean, members = layer.mean(axis=0), targets > 0
    if members.shape[1] == 1:
        members = np.column_stack((members, ~members))
    layer, targets = layer - mean, targets - targets.mean(axis=0)
    gram = (layer.T @ layer).astype(float)
    gram[np.diag_indices_from(gram)] += penalty * gram.trace() / len(layer) + 1e-6
    root = cholesky(gram, lower=True, check_finite=False)
    inverse, _ = dtrtri(root, lower=True)
    basis = layer @ inverse.T.astype(np.float32)  # times its transpose, this is the hat matrix
    coordinates = basis.T @ targets
    weights = inverse.T @ coordinates

    errors = (targets - basis @ coordinates).astype(float)
    order = np.argsort(groups, kind="stable")
    for trial in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        hat = basis[trial] @ basis[trial].T
        errors[trial] = np.linalg.solve((1 + 1e-6) * np.eye(len(trial)) - hat, errors[trial])
    # Within a class the targets are alike, so the errors vary as the scores do.
    spread = np.sqrt(np.mean([errors[rows].var(axis=0) for rows in members.T])) + 1e-3
    apart = np.ptp([(targets - errors)[rows].mean(axis=0) for rows in members.T], axis=0).max()
    weights /= max(spread, apart / MOST_APART)
    centre = mean + np.mean([layer[rows].mean(axis=0) for rows in members.T], axis=0)
    return weights, -centre @ weights


@kernel
def _weigh(inputs: Array, weights: Array, biases: Array, sums: Array) -> None:
    """The weights stay int8: between hops the caches go cold, and floats take longer to fetch."""
    for r in range(len(inputs)):
        for unit in range(0, len(weights), 2):  # two share each load of the inputs
            other, first, second = min(unit + 1, len(weights) - 1), np.float32(0), np.float32(0)
            for i in range(inputs.shape[1]):
                first += inputs[r, i] * np.float32(weights[unit, i])
                second += inputs[r, i] * np.float32(weights[np.uint64(other), i])
            sums[r, unit], sums[r, other] = first + biases[unit], second + biases[other]


def _left_singular(layer: Array) -> tuple[Array, Array]:
    """Left singular vectors and squared values, through the smaller of the two Gram matrices."""
    wide = len(layer) <= layer.shape[1]
    powers, vectors = np.linalg.eigh(layer @ layer.T if wide else layer.T @ layer)
    kept = powers > 1e-12 * powers[-1]
    powers, vectors = powers[kept], vectors[:, kept]
    return (vectors if wide else layer @ (vectors / np.sqrt(powers))), powers


def _held_out_scores(
    basis: Array, powers: Array, ridges: Array, targets: Array, folds: list[Array]
) -> Array:
    """For each ridge, every row's score from a fit without its fold.

    In closed form: with hat matrix H, a fold's held-out errors are (I - H_ff)^-1 times its
    fitted errors.
    """
    scores = np.empty((len(ridges), *targets.shape))
    for result, ridge in zip(scores, ridges, strict=True):
        root = basis * np.sqrt(powers / (powers + ridge))
        errors = targets - root @ (root.T @ targets)
        for held in folds:
            part = root[held]
            hat = part @ part.T + 1 / len(targets)
            errors[held] = np.linalg.solve((1 + 1e-9) * np.eye(len(hat)) - hat, errors[held])
        result[:] = targets - errors
    return scores
