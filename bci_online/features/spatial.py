"""How band power is spread over the scalp, for a head that sits as it did in training."""

from collections.abc import Sequence

import numpy as np

from bci_online.dsp.covariance import (
    SHRINKAGE,
    fill_covariance,
    fill_tangent,
    inverse_root,
    log_mean,
)
from bci_online.dsp.filters import detrend, remove_lines, taper
from bci_online.dsp.fourier import spectra, twiddles
from bci_online.dsp.jit import kernel
from bci_online.features.base import FeatureSet, inverse_spread
from bci_online.features.csp import common_spatial_patterns
from bci_online.features.paper import fill_features, learn_embeddings
from bci_online.features.wavelet_packets import filter_pair, low_packets
from bci_online.names import RATE_HZ
from bci_online.steps import Array

BANDS = 3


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
        tables = _tables(X.shape[-1])
        matrices = np.array([_band_covariances(detrend(window), *tables) for window in X])
        self.whiteners_ = inverse_root(log_mean(matrices))
        self.filters_, self.patterns_ = common_spatial_patterns(matrices[:, 0], y, self.components)
        self.dimensions_, self.delays_ = learn_embeddings(self.filters_ @ X)
        raw = self._unscaled(X)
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
        fitted = self.filters_, self.dimensions_, self.delays_, self.whiteners_
        count, channels = self.filters_.shape
        shapes = X.shape[1], len(self.dimensions_), len(self.delays_), self.whiteners_.shape
        if shapes != (
            channels,
            count,
            count,
            (BANDS, channels, channels),
        ):  # the kernel trusts them
            raise ValueError(f"Fitted on {channels} channels, got windows of shape {X.shape}.")
        result = np.empty((len(X), 8 * count + BANDS * channels * (channels + 1) // 2))
        _fill(np.ascontiguousarray(X, float), *fitted, *_tables(X.shape[2]), result)
        return result


def _tables(samples: int) -> tuple[Array, Array, Array]:
    return taper(samples), twiddles(samples), filter_pair("db6")


@kernel
def _fill(
    X: Array,
    filters: Array,
    dimensions: Array,
    delays: Array,
    whiteners: Array,
    fade: Array,
    roots: Array,
    wavelet: Array,
    result: Array,
) -> None:
    """One kernel for it all: between live windows the caches go cold, and each call costs."""
    count, (_, channels, samples) = len(filters), X.shape
    window, settings = np.empty((channels, samples)), np.empty((count, 3), np.int64)
    combined, coordinates = np.empty((count, 8)), channels * (channels + 1) // 2
    for w in range(len(X)):
        remove_lines(X[w], window)
        components = np.zeros((count, samples))
        for k in range(count):
            settings[k, 0], settings[k, 1] = dimensions[k], delays[k]
            for channel in range(channels):
                weight = filters[k, channel]
                for i in range(samples):
                    components[k, i] += weight * window[channel, i]
        fits = fill_features(components, settings, roots, wavelet, combined)
        for k in range(8 * count):
            result[w, k] = combined[k // 8, k % 8] if fits else np.nan
        matrices = _band_covariances(window, fade, roots, wavelet)
        for band in range(BANDS):
            at = 8 * count + band * coordinates
            fill_tangent(matrices[band], whiteners[band], result[w, at : at + coordinates])


@kernel
def _band_covariances(window: Array, fade: Array, roots: Array, wavelet: Array) -> Array:
    """Of the Fourier bins of 8-30 Hz, and the packets of 8-16 and 16-32 Hz. Tapers in place."""
    channels, samples = window.shape
    for channel in range(channels):
        for i in range(samples):
            window[channel, i] *= fade[i]
    low, high = -(-8 * samples // RATE_HZ), 30 * samples // RATE_HZ
    bins, band = spectra(window, roots), np.empty((channels, 2 * (high - low + 1)))
    for channel in range(channels):
        for k in range(band.shape[1]):
            band[channel, k] = bins[k % 2, (low + k // 2) * channels + channel]
    result = np.empty((BANDS, channels, channels))
    fill_covariance(band, SHRINKAGE, result[0])
    nodes = low_packets(window, wavelet)
    for k in range(1, BANDS):  # nodes 2 and 3, then 4 to 7
        band = np.empty((channels, 2 * k * nodes.shape[1]))
        for channel in range(channels):
            for node in range(2 * k):
                for i in range(nodes.shape[1]):
                    band[channel, node * nodes.shape[1] + i] = nodes[8 * channel + 2 * k + node, i]
        fill_covariance(band, SHRINKAGE, result[k])
    return result
