"""The combined Lyapunov and wavelet-packet features of Li Jun-wei et al."""

import numpy as np

from bci_online.dsp.filters import band_pass, detrend
from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.features.base import FeatureSet
from bci_online.features.embedding import cc_embedding
from bci_online.features.lyapunov import row_exponents, settings_for
from bci_online.features.neighbours import SEPARATION
from bci_online.features.wavelet_packets import (
    SHARES_AND_ENTROPY,
    low_nodes_of_spectra,
    rhythm_energies,
    rhythms,
)
from bci_online.names import RATE_HZ
from bci_online.steps import Array

STEPS = 10
EMBEDDING_WINDOWS = 24


def six_features(x: Array, dimension: int | Array = 5, delay: int | Array = 3) -> Array:
    """Band-pass to 0.5-30 Hz, then take `max_lyapunov` and `rhythm_energies`.

    Parameters
    ----------
    x : array of (..., samples)
        At 128 Hz.
    dimension, delay : int, or array of (...)
        Of the embedding. Neighbours lie at least one mean period apart.

    Returns
    -------
    array of (..., 6)
        The exponent, four energy shares and their entropy.

    References
    ----------
    Li et al. (2015), Analysis and research on combination feature extraction method of EEG
    singnal; docs/methods.md.
    """
    with np.errstate(all="ignore"):
        return six_of_spectra(np.fft.rfft(np.asarray(x, float)), np.shape(x)[-1], dimension, delay)


def six_of_spectra(
    bins: Array, samples: int, dimension: int | Array = 5, delay: int | Array = 3
) -> Array:
    """`six_features`, from a real FFT's bins up to 30 Hz or more."""
    exponents, table = exponents_and_rhythms(bins, samples, dimension, delay)
    features = np.empty((len(exponents), 6))
    features[:, 0], features[:, 1:] = exponents, table[:, SHARES_AND_ENTROPY]
    return features.reshape(*bins.shape[:-1], 6)


def exponents_and_rhythms(
    bins: Array, samples: int, dimension: int | Array, delay: int | Array
) -> tuple[Array, Array]:
    """The exponents and the `rhythms` of 0.5 to 30 Hz, with a row for each signal."""
    settings = settings_for(bins.shape[:-1], dimension, delay, 0)
    band = bins.reshape(-1, bins.shape[-1])[:, : 30 * samples // RATE_HZ + 1].copy()
    _cut_and_separate(band.view(float), samples, settings)
    rows = np.fft.irfft(band, samples)
    exponents = row_exponents(rows, settings, STEPS)
    if exponents is None:
        raise UserError(
            f"dimension={dimension} and delay={delay} do not fit {samples} samples. "
            "Lower them, or use longer windows."
        )
    return exponents, rhythms(low_nodes_of_spectra(band, samples))


@kernel
def _cut_and_separate(parts: Array, samples: int, settings: Array) -> None:
    """Zero the bins below 0.5 Hz, and make each row's separation its `mean_period`.

    `parts` are the bins' real and imaginary parts, in turn.
    """
    for r in range(len(parts)):
        power = cycles = 0.0
        for i in range(parts.shape[1]):
            if i // 2 * RATE_HZ < 0.5 * samples:
                parts[r, i] *= 0.0
            power += parts[r, i] * parts[r, i]
            cycles += parts[r, i] * parts[r, i] * (i // 2)
        period = samples * power / cycles + 0.5
        settings[r, SEPARATION] = period if period < samples // 4 else samples // 4


def learn_embeddings(X: Array) -> tuple[Array, Array]:
    """Each channel's dimension and delay, by the C-C method on windows from all over `X`."""
    some = band_pass(detrend(X[:: -(-len(X) // EMBEDDING_WINDOWS)]))
    max_delay = min(25, X.shape[-1] // 10)
    found = np.array([cc_embedding(channel, max_delay) for channel in some.swapaxes(0, 1)])
    return found[:, 0].copy(), found[:, 1].copy()


class PaperFeatures(FeatureSet):
    """Per channel: `six_features`, or a part of them.

    `(windows, channels, samples) -> (windows, channels * 6)`.

    Parameters
    ----------
    lyapunov : bool
        Whether to give the exponent.
    wavelet : bool
        Whether to give the five wavelet features.

    Attributes
    ----------
    dimensions_, delays_ : array of (channels,)
        Each channel's embedding, by the C-C method.

    References
    ----------
    Li et al. (2015), Analysis and research on combination feature extraction method of EEG
    singnal; docs/methods.md.
    """

    def __init__(self, lyapunov: bool = True, wavelet: bool = True) -> None:
        self.lyapunov = lyapunov
        self.wavelet = wavelet

    def learn(self, X: Array, y: Array) -> None:
        if self.lyapunov:
            self.dimensions_, self.delays_ = learn_embeddings(X)

    def apply(self, X: Array) -> Array:
        if not self.lyapunov:
            return rhythm_energies(band_pass(detrend(X))).reshape(len(X), -1)
        features = six_features(detrend(X), self.dimensions_, self.delays_)
        return features[..., : 6 if self.wavelet else 1].reshape(len(X), -1)
