"""The combined Lyapunov and wavelet-packet features of Li Jun-wei et al."""

import numpy as np

from bci_online.dsp.filters import as_rows, band_pass, detrend
from bci_online.dsp.fourier import pass_band, twiddles
from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.features.base import FeatureSet
from bci_online.features.embedding import cc_embedding
from bci_online.features.lyapunov import fill_exponents
from bci_online.features.wavelet_packets import fill_rhythms, filter_pair, rhythm_energies
from bci_online.names import RATE_HZ
from bci_online.steps import Array

STEPS = 10
LANES = 16  # rows that go through the FFT together
EMBEDDING_WINDOWS = 24


def six_features(x: Array, dimension: int | Array = 5, delay: int | Array = 3) -> Array:
    """Band-pass to 0.5-30 Hz, then the Lyapunov exponent, four energy shares and their entropy.

    `(..., samples)` at 128 Hz `-> (..., 6)`. Neighbours lie at least one mean period apart.
    """
    rows, shape = as_rows(x), np.shape(x)[:-1]
    settings = np.empty((*shape, 3), np.int64)
    settings[..., 0], settings[..., 1] = dimension, delay
    result = np.empty((len(rows), 8))
    roots, filters = twiddles(rows.shape[1]), filter_pair("db6")
    if not fill_features(rows, settings.reshape(-1, 3), roots, filters, result):
        raise UserError(
            f"dimension={dimension} and delay={delay} do not fit {rows.shape[1]} samples. "
            "Lower them, or use longer windows."
        )
    return result[:, :6].reshape(*shape, 6)


@kernel
def fill_features(
    rows: Array, settings: Array, roots: Array, filters: Array, result: Array
) -> bool:
    """Per row: `six_features`, then the logs of alpha and beta energy.

    `settings` holds each row's dimension and delay, and receives its separation.
    """
    n = rows.shape[1]
    for at in range(0, len(rows), LANES):
        group = rows[at : at + LANES]
        periods, exponents = np.empty(len(group)), np.empty(len(group))
        low, high = -(-n // (2 * RATE_HZ)), 30 * n // RATE_HZ
        filtered, rhythms = pass_band(group, roots, low, high, periods), np.empty((len(group), 7))
        for r in range(len(group)):
            settings[at + r, 2] = int(periods[r] + 0.5) if periods[r] < n // 4 else n // 4
        if not fill_exponents(filtered, settings[at : at + LANES], np.int64(STEPS), exponents):
            return False
        fill_rhythms(filtered, filters, rhythms)
        for r in range(len(group)):
            result[at + r, 0] = exponents[r]
            for k in range(7):
                result[at + r, k + 1] = rhythms[r, k]
    return True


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
        if self.lyapunov:
            self.dimensions_, self.delays_ = learn_embeddings(X)

    def apply(self, X: Array) -> Array:
        if not self.lyapunov:
            return rhythm_energies(band_pass(detrend(X))).reshape(len(X), -1)
        features = six_features(detrend(X), self.dimensions_, self.delays_)
        return features[..., : 6 if self.wavelet else 1].reshape(len(X), -1)
