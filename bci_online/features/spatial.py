"""How band power is spread over the scalp, for a head that sits as it did in training."""

from collections.abc import Sequence

import numpy as np

from bci_online.dsp.covariance import (
    band_coefficients,
    covariances,
    inverse_root,
    log_mean,
    tangent_coordinates,
)
from bci_online.dsp.filters import detrend, taper
from bci_online.features.base import BATCH, FeatureSet, inverse_spread
from bci_online.features.csp import common_spatial_patterns
from bci_online.features.paper import exponents_and_rhythms, learn_embeddings
from bci_online.features.wavelet_packets import (
    ALPHA_AND_BETA_ENERGY,
    SHARES_AND_ENTROPY,
    low_nodes,
)
from bci_online.steps import Array

BANDS = 3


class SpatialFeatures(FeatureSet):
    """Three blocks, each scaled to a total standard deviation of its weight.

    `(windows, channels, samples) -> (windows, features)`.

    1. The paper's six features, and log alpha and beta energy, on CSP components.
    2. Tangent-space coordinates of the covariance at 8-30 Hz.
    3. The same for the wavelet-packet coefficients of 8-16 Hz and of 16-32 Hz.

    Parameters
    ----------
    components : int
        Of CSP.
    weights : (float, float, float)
        Of the three blocks.

    Attributes
    ----------
    filters_, patterns_ : array of (components, channels)
        As in `CSPFeatures`.
    whiteners_ : array of (3, channels, channels)
        Where each band's tangent space touches.

    References
    ----------
    Li et al. (2015), Analysis and research on combination feature extraction method of EEG
    singnal; docs/methods.md.
    Those of `CSPFeatures` and `TangentFeatures`.
    """

    scaled = True

    def __init__(self, components: int = 6, weights: Sequence[float] = (0.5, 1.0, 1.0)) -> None:
        self.components = components
        self.weights = weights

    def learn(self, X: Array, y: Array) -> None:
        batches = np.split(X, range(BATCH, len(X), BATCH))
        matrices = np.concatenate([_band_covariances(detrend(batch)) for batch in batches])
        self.whiteners_ = inverse_root(log_mean(matrices))
        self.filters_, self.patterns_ = common_spatial_patterns(matrices[:, 0], y, self.components)
        self.dimensions_, self.delays_ = learn_embeddings(self.filters_ @ X)
        raw = np.concatenate([self._unscaled(batch) for batch in batches])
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
        if X.shape[1] != (channels := self.filters_.shape[1]):
            raise ValueError(f"Fitted on {channels} channels, got windows of shape {X.shape}.")
        windows = detrend(X)
        exponents, table = exponents_and_rhythms(
            np.fft.rfft(self.filters_ @ windows), X.shape[2], self.dimensions_, self.delays_
        )
        alpha_and_beta = np.log(table[:, ALPHA_AND_BETA_ENERGY])
        paper = np.column_stack((exponents, table[:, SHARES_AND_ENTROPY], alpha_and_beta))
        tangent = tangent_coordinates(_band_covariances(windows), self.whiteners_)
        return np.concatenate((paper.reshape(len(X), -1), tangent.reshape(len(X), -1)), axis=1)


def _band_covariances(windows: Array) -> Array:
    """Of the Fourier bins of 8-30 Hz, and the packets of 8-16 and 16-32 Hz: `(n, 3, c, c)`."""
    count, channels, samples = windows.shape
    nodes = low_nodes(windows * taper(samples))  # of 4 Hz each
    mu, beta = (part.reshape(count, channels, -1) for part in (nodes[:, :, 2:4], nodes[:, :, 4:]))
    return np.stack([covariances(band) for band in (band_coefficients(windows), mu, beta)], axis=1)
