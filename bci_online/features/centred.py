"""Features of re-centred windows. They learn nothing, so training computes them once."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bci_online.dsp.covariance import matrix_function
from bci_online.features.base import FeatureSet
from bci_online.features.paper import six_features
from bci_online.features.whitening import MU_AND_BETA, band_covariances, shrunk
from bci_online.steps import Array

PAPER_ROWS = 4
# The standard deviations of the Lyapunov exponent, the four energy shares and their entropy.
# After re-centring they are much the same for every head.
PAPER_SPREADS = np.array([0.007, 0.05, 0.1, 0.08, 0.085, 0.085])
TANGENT_SPREAD = 0.24  # of one coordinate, likewise
POWER_WEIGHT = 2.0  # imagery shows more in a channel's own power than in any one pair


def tangent_matrices(X: Array) -> Array:
    """Re-centred windows to the logarithms of their mu and beta covariances, `(n, 2, c, c)`."""
    covariances = band_covariances(np.fft.rfft(X).view(float), X.shape[-1], MU_AND_BETA)
    return matrix_function(shrunk(covariances), np.log)


@cache
def _triangle(channels: int) -> tuple[Array, Array, Array]:
    rows, columns = np.triu_indices(channels)
    return rows, columns, np.where(rows == columns, POWER_WEIGHT, np.sqrt(2))


class CentredFeatures(FeatureSet):
    """The default features, of windows that a `Whitener` has re-centred.

    1. The Lyapunov exponent, the four wavelet energy shares and their entropy, of a few channels.
    2. The tangent-space coordinates of the covariance at 8-16 Hz and at 16-32 Hz.

    Parameters
    ----------
    rows : sequence of int, optional
        The channels of block 1. By default four, spread evenly.
    weights : (float, float)
        Of the two blocks.
    """

    scaled = fixed = centred = True

    def __init__(
        self, rows: Sequence[int] | None = None, weights: Sequence[float] = (0.5, 1.0)
    ) -> None:
        self.rows = rows
        self.weights = weights

    def apply(self, X: Array) -> Array:
        channels = X.shape[1]
        rows = self.rows or range(0, channels, -(-channels // PAPER_ROWS))
        paper = six_features(X[:, rows]) * (self.weights[0] * TANGENT_SPREAD / PAPER_SPREADS)
        first, second, weights = _triangle(channels)
        tangent = tangent_matrices(X)[..., first, second] * (self.weights[1] * weights)
        return np.concatenate((paper.reshape(len(X), -1), tangent.reshape(len(X), -1)), axis=1)


class SitePowerFeatures(FeatureSet):
    """Mu and beta power at some sites of the scalp, for a model that takes any headset.

    Re-centred power is zero on average, so a site that the headset lacks is given zero. A channel
    that is no site still serves: re-centring uses it to sharpen the others.

    Parameters
    ----------
    sites : sequence of str
        Those whose power is given.
    channels : sequence of str
        Those that the windows hold, in their order.
    """

    scaled = fixed = centred = True

    def __init__(self, sites: Sequence[str] = (), channels: Sequence[str] = ()) -> None:
        self.sites = sites
        self.channels = channels

    def apply(self, X: Array) -> Array:
        powers = np.diagonal(tangent_matrices(X), axis1=2, axis2=3)
        result = np.zeros((*powers.shape[:2], len(self.sites)))
        rows = [k for k, name in enumerate(self.channels) if name in self.sites]
        result[..., [self.sites.index(self.channels[k]) for k in rows]] = powers[..., rows]
        return result.reshape(len(X), -1)
