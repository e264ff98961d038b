"""The extreme learning machine: a random sigmoid layer, and output weights by ridge regression."""

import numpy as np

from bci_online.classifiers.base import Classifier, fill_products, fit_sharpness
from bci_online.dsp.jit import kernel
from bci_online.steps import Array, trial_folds

PENALTIES = np.logspace(-4.5, -0.5, 9)  # relative to the hidden layer's total variance


class ELMClassifier(Classifier):
    """With no `penalty`, takes the best on inner folds, which are contiguous blocks of trials.

    The random weights are small integers and are stored, so a saved model is small and does not
    depend on a random generator.
    """

    def __init__(
        self, hidden: int = 2000, penalty: float | None = None, random_state: int | None = 0
    ) -> None:
        self.hidden = hidden
        self.penalty = penalty
        self.random_state = random_state

    def learn(self, X: Array, codes: Array, groups: Array) -> None:
        random = np.random.default_rng(self.random_state)
        self.weights_ = random.integers(-7, 8, (self.hidden, X.shape[1]), dtype=np.int8)
        self.biases_ = random.uniform(-0.5, 0.5, self.hidden)
        self.mean_ = X.mean(axis=0)
        # Gives each sigmoid an input of unit variance, whatever the number of features.
        self.scale_ = float(0.5 / (self.weights_.std() * np.sqrt(X.var(axis=0).sum()) + 1e-30))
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
        hidden, classes = len(self.weights_), len(self.offsets_)
        shapes = self.weights_.shape[1:], self.mean_.shape, self.biases_.shape, self.readout_.shape
        if shapes != (X.shape[1:], X.shape[1:], (hidden,), (hidden, classes)):  # kernels trust them
            raise ValueError(f"Got {X.shape[1]} features, but the weights' shapes are {shapes}.")
        result = np.empty((len(X), classes))
        _read_out(self._layer(X), self.readout_, self.offsets_, result)
        return result

    def _layer(self, X: Array) -> Array:
        fitted = self.mean_, self.scale_, self.weights_, self.biases_
        return _hidden_layer(np.ascontiguousarray(X), *fitted)


@kernel
def _hidden_layer(X: Array, mean: Array, scale: float, weights: Array, biases: Array) -> Array:
    """Its units give tanh, which is the logistic sigmoid, centred."""
    inputs, layer = np.empty(X.shape, np.float32), np.empty((len(X), len(weights)))
    for r in range(len(X)):
        for i in range(len(mean)):
            inputs[r, i] = (X[r, i] - mean[i]) * scale
    fill_products(inputs, weights, layer)
    for r in range(len(X)):
        for j in range(len(biases)):
            layer[r, j] = 2 / (1 + np.exp(-2 * (layer[r, j] + biases[j]))) - 1
    return layer


@kernel
def _read_out(layer: Array, readout: Array, offsets: Array, result: Array) -> None:
    """The softmax of `layer @ readout + offsets`."""
    for r in range(len(layer)):
        top, total = -np.inf, 0.0
        for k in range(len(offsets)):
            score = offsets[k]
            for j in range(len(readout)):
                score += layer[r, j] * readout[j, k]
            result[r, k], top = score, max(top, score)
        for k in range(len(offsets)):
            result[r, k] = np.exp(result[r, k] - top)
            total += result[r, k]
        for k in range(len(offsets)):
            result[r, k] /= total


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
