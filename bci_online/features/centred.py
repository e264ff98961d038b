"""Features of re-centred windows. They learn nothing, so training computes them once."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bci_online.dsp.covariance import shrunk_logarithm
from bci_online.features.base import FeatureSet
from bci_online.features.paper import six_of_spectra
from bci_online.features.whitening import MU_AND_BETA, band_covariances
from bci_online.steps import Array

PAPER_ROWS = 4
# The standard deviations of the Lyapunov exponent, the four energy shares and their entropy.
# After re-centring they are much the same for every head.
PAPER_SPREADS = np.array([0.007, 0.05, 0.1, 0.08, 0.085, 0.085])
TANGENT_SPREAD = 0.24  # of one coordinate, likewise
POWER_WEIGHT = 2.0  # imagery shows more in a channel's own power than in any one pair


def tangent_matrices(bins: Array, samples: int) -> Array:
    """From re-centred spectra to the logarithms of the mu and beta covariances, `(n, 2, c, c)`."""
    covariances = band_covariances(bins.view(float), samples, MU_AND_BETA)
    return shrunk_logarithm(covariances)


class SpectralFeatures(FeatureSet):
    """They start from a real FFT, so the decoder hands them its re-centred bins as they are."""

    scaled = fixed = centred = True

    def apply(self, X: Array) -> Array:
        return self.of_spectra(np.fft.rfft(X), X.shape[-1])

    def of_spectra(self, bins: Array, samples: int) -> Array:
        """`apply`, given the windows' real FFT.

        Parameters
        ----------
        bins : complex array of (windows, channels, bins)
            They must reach up to 32 Hz.
        samples : int
            The length of a window, at 128 Hz.

        Returns
        -------
        array of (windows, features)
        """
        raise NotImplementedError


@cache
def _layout(channels: int, rows: int, paper: float, tangent: float) -> tuple[Array, Array]:
    """Where the upper triangles of two matrices lie, taken as flat, and every feature's weight."""
    i, j = np.triu_indices(channels)
    places = i * channels + j
    of_paper = np.tile(paper * TANGENT_SPREAD / PAPER_SPREADS, rows)
    of_tangent = tangent * np.where(i == j, POWER_WEIGHT, np.sqrt(2))
    return np.r_[places, places + channels**2], np.r_[of_paper, of_tangent, of_tangent]


class CentredFeatures(SpectralFeatures):
    """The default features, of windows that a `Whitener` has re-centred.

    `(windows, channels, samples) -> (windows, 6 * len(rows) + channels * (channels + 1))`.

    1. The Lyapunov exponent, the four wavelet energy shares and their entropy, of a few channels.
    2. The tangent-space coordinates of the covariance at 8-16 Hz and at 16-32 Hz.

    Parameters
    ----------
    rows : sequence of int, optional
        The channels of block 1. By default four, spread evenly.
    weights : (float, float)
        Of the two blocks.

    References
    ----------
    Li et al. (2015), Analysis and research on combination feature extraction method of EEG
    singnal; docs/methods.md.
    Barachant, Bonnet, Congedo and Jutten (2012), as for `TangentFeatures`.
    """

    def __init__(
        self, rows: Sequence[int] | None = None, weights: Sequence[float] = (0.5, 1.0)
    ) -> None:
        self.rows = rows
        self.weights = weights

    def of_spectra(self, bins: Array, samples: int) -> Array:
        count, channels, _ = bins.shape
        rows = self.rows or range(0, channels, -(-channels // PAPER_ROWS))
        places, weights = _layout(channels, len(rows), *self.weights)
        paper = six_of_spectra(bins.take(rows, axis=1), samples).reshape(count, -1)
        tangent = tangent_matrices(bins, samples).reshape(count, -1).take(places, axis=1)
        return np.concatenate((paper, tangent), axis=1) * weights


class SitePowerFeatures(SpectralFeatures):
    """Mu and beta power at some sites of the scalp, for a model that takes any headset.

    Re-centred power is zero on average, so a site that the headset lacks is given zero. A channel
    that is no site still serves: re-centring uses it to sharpen the others.

    `(windows, channels, samples) -> (windows, 2 * len(sites))`.

    Parameters
    ----------
    sites : sequence of str
        Those whose power is given.
    channels : sequence of str
        Those that the windows hold, in their order.
    """

    def __init__(self, sites: Sequence[str] = (), channels: Sequence[str] = ()) -> None:
        self.sites = sites
        self.channels = channels

    def of_spectra(self, bins: Array, samples: int) -> Array:
        powers = tangent_matrices(bins, samples).diagonal(axis1=2, axis2=3)
        picked = powers @ _site_matrix(tuple(self.channels), tuple(self.sites))
        return picked.reshape(len(bins), -1)


@cache
def _site_matrix(channels: tuple[str, ...], sites: tuple[str, ...]) -> Array:
    """`(channels, sites)`: one where they are the same, and otherwise zero."""
    return np.array([[channel == site for site in sites] for channel in channels], float)
