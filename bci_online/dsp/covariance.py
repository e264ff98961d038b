"""Covariance matrices and their geometry."""

from collections.abc import Callable

import numpy as np

from bci_online.dsp.filters import band_mask, taper
from bci_online.steps import Array

SHRINKAGE = 0.01
MOST_DESCENTS = 20


def covariances(x: Array, shrinkage: float = SHRINKAGE) -> Array:
    """Of zero-mean signals, shrunk towards a sphere. `(..., channels, n) -> (..., c, c)`."""
    x = np.asarray(x, float)
    matrices = x @ x.mT / x.shape[-1]
    power = np.trace(matrices, axis1=-2, axis2=-1)[..., None, None] / x.shape[-2]
    return (1 - shrinkage) * matrices + (shrinkage * power + 1e-30) * np.eye(x.shape[-2])


def band_coefficients(x: Array, low_hz: float = 8.0, high_hz: float = 30.0) -> Array:
    """A tapered band's Fourier coefficients as reals. They have the band's covariance."""
    bins = band_mask(x.shape[-1], low_hz, high_hz)
    return np.ascontiguousarray(np.fft.rfft(x * taper(x.shape[-1]))[..., bins]).view(float)


def matrix_function(matrices: Array, function: Callable[[Array], Array]) -> Array:
    """Apply a function to the eigenvalues of symmetric matrices. One with NaN gives NaN."""
    try:
        values, vectors = np.linalg.eigh(matrices)
    except np.linalg.LinAlgError:  # one such matrix fails the whole batch
        finite = np.isfinite(matrices).all(axis=(-2, -1), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(finite, matrices, np.eye(matrices.shape[-1])))
        vectors = np.where(finite, vectors, np.nan)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def shrunk_logarithm(matrices: Array) -> Array:
    """Of `0.9 C + 0.1 I`, for whitened covariances C, which may be singular."""
    return matrix_function(matrices, lambda values: np.log(0.9 * values + 0.1))


def log_mean(matrices: Array) -> Array:
    """The log-Euclidean mean over the first axis: a few loud windows barely move it."""
    return matrix_function(matrix_function(matrices, np.log).mean(axis=0), np.exp)


def riemann_mean(matrices: Array) -> Array:
    """The affine-invariant mean over the first axis, by descent from the `log_mean`."""
    mean = log_mean(matrices)
    for _ in range(MOST_DESCENTS):
        root, whitener = matrix_function(mean, np.sqrt), inverse_root(mean)
        step = matrix_function(whitener @ matrices @ whitener, np.log).mean(axis=0)
        mean = root @ matrix_function(step, np.exp) @ root
        if np.linalg.norm(step) < 1e-4:
            break
    return mean


def inverse_root(matrices: Array) -> Array:
    """The symmetric matrices that whiten these covariances."""
    return matrix_function(matrices, lambda values: values**-0.5)


def tangent_coordinates(matrices: Array, whiteners: Array) -> Array:
    """In the tangent space at `whiteners ** -2`: the weighted upper triangle of the logarithm.

    `(..., c, c) -> (..., c * (c + 1) / 2)`. A matrix that is not finite gives NaN.
    """
    logarithms = matrix_function(whiteners @ matrices @ whiteners.mT, np.log)
    rows, columns = np.triu_indices(matrices.shape[-1])
    return logarithms[..., rows, columns] * np.where(rows == columns, 1, np.sqrt(2))
