"""Approximate entropy (Pincus, 1991), and its use on the nodes of a wavelet-packet tree."""

import numpy as np

from bci_online.dsp.filters import as_rows, detrend
from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.features.base import FeatureSet
from bci_online.features.lyapunov import log_product
from bci_online.features.wavelet_packets import packet_levels
from bci_online.steps import Array


def approximate_entropy(x: Array, tolerance: float = 0.2) -> Array:
    """How rarely runs of two samples that match go on matching for a third.

    Samples match within `tolerance` standard deviations. `(..., samples) -> (...)`.
    A non-finite row gives NaN.
    """
    rows = as_rows(x)
    if rows.shape[1] < 4:
        raise UserError(f"Got {rows.shape[1]} samples; approximate entropy needs 4 or more.")
    result = np.empty(len(rows))
    _entropies(rows, tolerance * rows.std(axis=1), result)
    return result.reshape(np.shape(x)[:-1])[()]


class EntropyFeatures(FeatureSet):
    """Per channel: the approximate entropy of every node of a wavelet-packet tree (31)."""

    def __init__(self, wavelet: str = "db2", levels: int = 4) -> None:
        self.wavelet = wavelet
        self.levels = levels

    def apply(self, X: Array) -> Array:
        tree = packet_levels(detrend(X), self.wavelet, self.levels)
        entropies = [approximate_entropy(nodes) for nodes in tree]
        return np.concatenate(entropies, axis=-1).reshape(len(X), -1)


@kernel
def _entropies(rows: Array, radii: Array, result: Array) -> None:
    n = rows.shape[1]
    twos, threes = np.empty(n - 1), np.empty(n - 1)
    x = np.empty(n + 1)
    x[n] = np.inf  # the last run of two has no third sample, and so no match
    second, third = x[1:], x[2:]
    for r in range(len(rows)):
        for i in range(n):
            x[i] = rows[r, i]
        radius = radii[r]
        for i in range(n - 1):
            a, b, c = x[i], second[i], third[i]
            two = three = 0
            for j in range(n - 1):
                match = (abs(x[j] - a) <= radius) & (abs(second[j] - b) <= radius)
                two += match
                three += match & (abs(third[j] - c) <= radius)
            twos[i], threes[i] = two / (n - 1), three / (n - 2)
        result[r] = log_product(twos) / (n - 1) - log_product(threes[: n - 2]) / (n - 2)
