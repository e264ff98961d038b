"""The combined Lyapunov and wavelet-packet features of Li Jun-wei et al."""

import numpy as np

from bci_online.dsp.filters import band_mask, band_pass, detrend, period_of_spectrum
from bci_online.errors import UserError
from bci_online.features.base import FeatureSet
from bci_online.features.embedding import cc_embedding
from bci_online.features.lyapunov import fill_exponents
from bci_online.features.wavelet_packets import fill_rhythms, filter_pair
from bci_online.steps import Array

STEPS = 10
EMBEDDING_WINDOWS = 24


def six_features(x: Array, dimension: int | Array = 5, delay: int | Array = 3) -> Array:
    """Band-pass to 0.5-30 Hz, then the Lyapunov exponent, four energy shares and their entropy.

    `(..., samples)` at 128 Hz `-> (..., 6)`. Neighbours lie at least one mean period apart.
    """
    return eight_features(np.asarray(x, float), dimension, delay)[..., :6]


def eight_features(x: Array, dimension: int | Array, delay: int | Array) -> Array:
    """`six_features`, then the logs of alpha and beta energy."""
    shape, samples = x.shape[:-1], x.shape[-1]
    spectrum = np.fft.rfft(x) * band_mask(samples, 0.5, 30.0)
    rows = np.ascontiguousarray(np.fft.irfft(spectrum, samples)).reshape(-1, samples)
    settings = np.empty((*shape, 3), np.int64)
    settings[..., 0], settings[..., 1] = dimension, delay
    settings[..., 2] = np.fmin(period_of_spectrum(spectrum, samples) + 0.5, samples // 4)
    exponents, rhythms = np.empty(len(rows)), np.empty((len(rows), 7))
    if not fill_exponents(rows, settings.reshape(-1, 3), STEPS, exponents):
        raise UserError(
            f"dimension={dimension} and delay={delay} do not fit {samples} samples. "
            "Lower them, or use longer windows."
        )
    fill_rhythms(rows, filter_pair("db6"), rhythms)
    return np.concatenate((exponents[:, None], rhythms), axis=1).reshape(*shape, 8)


def learn_embeddings(X: Array) -> tuple[Array, Array]:
    """Each channel's dimension and delay, by the C-C method on windows from all over `X`."""
    some = band_pass(detrend(X[:: -(-len(X) // EMBEDDING_WINDOWS)]))
    max_delay = min(25, X.shape[-1] // 10)
    found = np.array([cc_embedding(channel, max_delay) for channel in some.swapaxes(0, 1)])
    return found[:, 0].copy(), found[:, 1].copy()


class PaperFeatures(FeatureSet):
    """Per channel: the Lyapunov exponent, the five wavelet features, or both."""

    def __init__(self, lyapunov: bool = True, wavelet: bool = True) -> None:
        self.lyapunov = lyapunov
        self.wavelet = wavelet

    def learn(self, X: Array, y: Array) -> None:
        self.dimensions_, self.delays_ = learn_embeddings(X)

    def apply(self, X: Array) -> Array:
        features = six_features(detrend(X), self.dimensions_, self.delays_)
        kept = slice(0 if self.lyapunov else 1, 6 if self.wavelet else 1)
        return features[..., kept].reshape(len(X), -1)
