"""Re-centring: whitening each band by the covariance that is usual for a head.

After it, different days and different heads look alike (Zanini, Congedo, Jutten, Said and
Berthoumieu, 2018), and what is left is how a window differs from the usual.
"""

from functools import cache
from typing import NamedTuple, Self

import numpy as np
from sklearn.base import TransformerMixin

from bci_online.dsp.covariance import matrix_function, shrunk_logarithm
from bci_online.dsp.filters import as_rows, line_through, taper
from bci_online.dsp.jit import kernel
from bci_online.names import RATE_HZ
from bci_online.steps import Array, Step


class Band(NamedTuple):
    """A band that is whitened by itself."""

    low_hz: float
    high_hz: float
    rms_uv: float  # of each channel after whitening, so that it still looks like EEG


# Nothing below 4 Hz is kept: that is where eye movements lie.
BANDS = (Band(4, 8, 5.0), Band(8, 16, 6.0), Band(16, 32, 4.0))
MU_AND_BETA = slice(1, None)
SMALLEST_VALUE = 1e-5  # of a correlation matrix's eigenvalues; a common average leaves one at zero
USUAL_PERCENTILE, USUAL_MARGIN = 95, 1.15
_SERIES = 1 / np.array([1, 1, 2, 6, 24, 120, 720])  # of the exponential
_POWERS = np.array([band.rms_uv**2 for band in BANDS])


@cache
def _places(samples: int) -> Array:
    """`(bands, 2)`: where each band starts and stops in a `tapered_spectrum`."""
    edges_hz = np.array([(band.low_hz, band.high_hz) for band in BANDS])
    return 2 * np.ceil(edges_hz * samples / RATE_HZ).astype(np.uint64)


def tapered_spectrum(windows: Array) -> Array:
    """`(..., samples)` to the real and imaginary parts of its FFT, in turn."""
    rows = as_rows(windows)
    tapered = np.empty(rows.shape)
    _detrend_and_taper(rows, taper(rows.shape[1]), tapered)
    return np.fft.rfft(tapered.reshape(windows.shape)).view(float)


def band_covariances(spectrum: Array, samples: int, bands: slice = slice(None)) -> Array:
    """`(..., channels, values) -> (..., bands, channels, channels)`, in units of `rms_uv`."""
    *windows, channels, values = spectrum.shape
    if values < _places(samples)[-1, 1]:  # the kernel checks no index
        raise ValueError(f"{values} values do not reach 32 Hz in {samples} samples.")
    places, spectra = _places(samples)[bands], spectrum.reshape(-1, channels, values)
    result = np.empty((len(spectra), len(places), channels, channels))
    _covary(np.ascontiguousarray(spectra), samples, places, _POWERS[bands], result)
    return result.reshape(*windows, len(places), channels, channels)


def whitened_bins(whiteners: Array, spectrum: Array, samples: int) -> Array:
    """From `tapered_spectrum` to complex bins up to 32 Hz, given `(..., bands, c, c)`."""
    places = _places(samples).tolist()
    whitened = np.zeros((*spectrum.shape[:-1], places[-1][1]))
    for k, (start, stop) in enumerate(places):
        place = slice(start, stop)
        np.matmul(whiteners[..., k, :, :], spectrum[..., place], out=whitened[..., place])
    return whitened.view(complex)


@kernel
def _detrend_and_taper(rows: Array, weights: Array, result: Array) -> None:
    n = rows.shape[1]
    for r in range(len(rows)):
        mean, slope = line_through(rows[r])
        for i in range(n):
            result[r, i] = (rows[r, i] - mean - slope * (np.int32(i) - (n - 1) / 2)) * weights[i]


@kernel
def _covary(spectra: Array, samples: int, places: Array, powers: Array, result: Array) -> None:
    for w in range(len(spectra)):
        for b in range(len(places)):
            unit = 2 / (samples * samples * powers[b])
            for i in range(spectra.shape[1]):
                for j in range(i + 1):
                    total = 0.0
                    for k in range(places[b, 0], places[b, 1]):
                        total += spectra[w, i, k] * spectra[w, j, k]
                    result[w, b, i, j] = result[w, b, j, i] = total * unit


class Reference:
    """A head's usual covariance in each band, `(bands, channels, channels)`.

    Of all ways to whiten, it takes the one that starts by scaling each channel to unit power. An
    electrode's gain then changes nothing.
    """

    def __init__(self, matrices: Array) -> None:
        sizes = np.sqrt(matrices.diagonal(axis1=1, axis2=2) + 1e-30)[:, None, :]
        values, vectors = np.linalg.eigh(matrices / (sizes.mT * sizes))
        roots = np.sqrt(np.maximum(values, SMALLEST_VALUE))[:, None, :]
        self._root = sizes.mT * (vectors * roots) @ vectors.mT
        self.whiteners = (vectors / roots) @ vectors.mT / sizes

    @property
    def matrices(self) -> Array:
        return self._root @ self._root.mT

    @classmethod
    def centre_of(cls, covariances: Array) -> "Reference":
        """The geometric mean of `(windows, bands, channels, channels)`: their offsets cancel."""
        reference = cls(covariances.mean(axis=0))
        for _ in range(4):
            reference = reference.moved(reference.offset(covariances).mean(axis=0))
        return reference

    def covariance(self) -> Array:
        """Over the bands that imagery changes, in square microvolts."""
        return (_POWERS[:, None, None] * self.matrices)[MU_AND_BETA].sum(axis=0)

    def offset(self, covariances: Array) -> Array:
        """The way from here to each covariance, in the tangent space."""
        return shrunk_logarithm(self.whiteners @ covariances @ self.whiteners.mT)

    def moved(self, offset: Array) -> "Reference":
        """The reference that lies an offset away, along the geodesic."""
        return Reference(self._root @ _exponential(offset) @ self._root.mT)

    def whiten(self, spectrum: Array, samples: int) -> Array:
        """From `tapered_spectrum` to re-centred windows, `(..., channels, samples)`."""
        return np.fft.irfft(whitened_bins(self.whiteners, spectrum, samples), samples)


def _exponential(offsets: Array) -> Array:
    """A reference mostly moves so little that a few terms of the series are exact to 1e-8."""
    if np.vdot(offsets, offsets) > 0.2**2:
        return matrix_function(offsets, np.exp)
    powers = np.empty((len(_SERIES), *offsets.shape))
    powers[0], powers[1] = np.eye(offsets.shape[-1]), offsets
    for k in range(2, len(_SERIES)):
        np.matmul(powers[k - 1], offsets, out=powers[k])
    return (_SERIES @ powers.reshape(len(_SERIES), -1)).reshape(offsets.shape)


def distance(offsets: Array) -> Array:
    """The size of each `Reference.offset` in the bands that imagery changes.

    The channels' own powers count as much as all their pairs, whose noise would hide a change of
    gain.
    """
    values = offsets[..., MU_AND_BETA, :, :].reshape(*offsets.shape[:-3], -1)
    return np.sqrt(np.vecdot(values * values, _distance_weights(offsets.shape[-1])))


@cache
def _distance_weights(channels: int) -> Array:
    """The mean over all entries of the bands' matrices, plus the mean over their diagonals."""
    bands = len(BANDS[MU_AND_BETA])
    return np.tile((1 / channels**2 + np.eye(channels) / channels).ravel() / bands, bands)


def usual_limit(distances: Array) -> float:
    """The distance that the windows of one sitting rarely exceed."""
    return USUAL_MARGIN * float(np.percentile(distances, USUAL_PERCENTILE))


class Whitener(TransformerMixin, Step):
    """Re-centres `(windows, channels, samples)` on a fixed reference, and keeps 4 to 32 Hz.

    As a model's first step it is only where the decoder starts from: live, the reference follows
    the head.

    Attributes
    ----------
    reference_ : array of (bands, channels, channels)
        The geometric mean of the training windows' covariances.
    usual_distance_ : float
        How far from it a window of the same sitting may lie. Zero for a model of many people,
        whose reference is nobody's.

    References
    ----------
    Zanini, Congedo, Jutten, Said and Berthoumieu (2018), Transfer learning: a Riemannian geometry
    framework with applications to brain-computer interfaces.
    """

    def fit(self, X: Array, y: Array | None = None, groups: Array | None = None) -> Self:
        """Find the reference of some windows.

        Parameters
        ----------
        X : array of (windows, channels, samples)
            Microvolts at 128 Hz.
        y, groups : array of (windows,), optional
            Unused.
        """
        covariances = band_covariances(tapered_spectrum(X), X.shape[-1])
        reference = Reference.centre_of(covariances)
        limit = usual_limit(distance(reference.offset(covariances)))
        return self.centred_on(reference.matrices, limit)

    def centred_on(self, reference: Array, usual_distance: float) -> Self:
        """Take a reference that was found elsewhere.

        Parameters
        ----------
        reference : array of (bands, channels, channels)
            It becomes `reference_`.
        usual_distance : float
            It becomes `usual_distance_`.
        """
        self.reference_, self.usual_distance_ = reference, usual_distance
        return self

    def apply(self, X: Array) -> Array:
        """Re-centre windows on `reference_`.

        Parameters
        ----------
        X : array of (windows, channels, samples)
            Microvolts at 128 Hz.

        Returns
        -------
        array of (windows, channels, samples)
        """
        return Reference(self.reference_).whiten(tapered_spectrum(X), X.shape[-1])

    transform = apply
