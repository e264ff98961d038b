"""The default features: how band power is spread over the scalp."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bci_online.dsp.covariance import (
    band_coefficients,
    covariances,
    inverse_root,
    log_mean,
    tangent_vectors,
)
from bci_online.dsp.filters import detrend, taper
from bci_online.features.base import BATCH, FeatureSet, inverse_spread
from bci_online.features.csp import common_spatial_patterns
from bci_online.features.paper import eight_features, learn_embeddings
from bci_online.features.wavelet_packets import packet_levels
from bci_online.steps import Array


class SpatialFeatures(FeatureSet):
    """Three blocks, each scaled to a total standard deviation of its weight.

    1. The paper's six features, and log alpha and beta energy, on CSP components.
    2. Tangent-space coordinates of the covariance at 8-30 Hz.
    3. The same for the wavelet-packet coefficients of 8-16 Hz and of 16-32 Hz.
    """

    scaled = True

    def __init__(self, components: int = 6, weights: Sequence[float] = (0.5, 1.0, 1.0)) -> None:
        self.components = components
        self.weights = weights

    def learn(self, X: Array, y: Array) -> None:
        batches = [slice(at, at + BATCH) for at in range(0, len(X), BATCH)]
        matrices = np.concatenate([_band_covariances(detrend(X[rows])) for rows in batches])
        self.whiteners_ = inverse_root(log_mean(matrices))
        self.filters_, self.patterns_ = common_spatial_patterns(matrices[:, 0], y, self.components)
        self.dimensions_, self.delays_ = learn_embeddings(self.filters_ @ X)
        raw = np.concatenate([self._unscaled(X[rows]) for rows in batches])
        self.mean_, self.scale_ = raw.mean(axis=0), np.ones(raw.shape[1])
        first = 8 * len(self.filters_)
        second = first + (raw.shape[1] - first) // 3
        self.scale_[:first] = inverse_spread(raw[:, :first])
        variance = raw.var(axis=0) * self.scale_**2
        blocks = slice(first), slice(first, second), slice(second, None)
        for block, weight in zip(blocks, self.weights, strict=True):
            self.scale_[block] *= weight / np.sqrt(variance[block].sum() + 1e-30)

    def apply(self, X: Array) -> Array:
        return (self._unscaled(X) - self.mean_) * self.scale_

    def _unscaled(self, X: Array) -> Array:
        X = detrend(X)
        combined = eight_features(self.filters_ @ X, self.dimensions_, self.delays_)
        tangent = tangent_vectors(_band_covariances(X), self.whiteners_)
        return np.concatenate((combined.reshape(len(X), -1), tangent.reshape(len(X), -1)), axis=1)


def _band_covariances(X: Array) -> Array:
    """`(windows, channels, samples) -> (windows, 3, channels, channels)`."""
    matrix, bands = _band_maps(X.shape[-1])
    coefficients = X @ matrix
    result = np.empty((len(X), len(bands), X.shape[1], X.shape[1]))
    for k, band in enumerate(bands):
        result[:, k] = covariances(coefficients[..., band])
    return result


@cache
def _band_maps(samples: int) -> tuple[Array, list[slice]]:
    """Taper, FFT and packet tree are all linear, so one matrix gives every band's coefficients."""
    identity = np.eye(samples)
    nodes = packet_levels(identity * taper(samples), "db6")[-1]
    maps = [band_coefficients(identity)]
    maps += [nodes[:, low:high].reshape(samples, -1) for low, high in ((2, 4), (4, 8))]
    edges = np.cumsum([0] + [part.shape[1] for part in maps]).tolist()
    return np.hstack(maps), [slice(edges[k], edges[k + 1]) for k in range(len(maps))]
