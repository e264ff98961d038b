"""Covariance matrices and their geometry."""

from collections.abc import Callable

import numpy as np

from bci_online.dsp.filters import band_mask, taper
from bci_online.dsp.jit import kernel
from bci_online.steps import Array

SHRINKAGE = 0.01


def covariances(x: Array, shrinkage: float = SHRINKAGE) -> Array:
    """Of zero-mean signals, shrunk towards a sphere. `(..., channels, n) -> (..., c, c)`."""
    stack = np.ascontiguousarray(x, float).reshape(-1, *x.shape[-2:])
    result = np.empty((len(stack), x.shape[-2], x.shape[-2]))
    for signals, matrix in zip(stack, result, strict=True):
        fill_covariance(signals, shrinkage, matrix)
    return result.reshape(*x.shape[:-1], -1)


def band_coefficients(x: Array, low_hz: float = 8.0, high_hz: float = 30.0) -> Array:
    """A tapered band's Fourier coefficients as reals. They have the band's covariance."""
    bins = band_mask(x.shape[-1], low_hz, high_hz)
    return np.ascontiguousarray(np.fft.rfft(x * taper(x.shape[-1]))[..., bins]).view(float)


def matrix_function(matrices: Array, function: Callable[[Array], Array]) -> Array:
    """Apply a function to the eigenvalues of symmetric matrices."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def log_mean(matrices: Array) -> Array:
    """The log-Euclidean mean over the first axis: a few loud windows barely move it."""
    return matrix_function(matrix_function(matrices, np.log).mean(axis=0), np.exp)


def inverse_root(matrices: Array) -> Array:
    return matrix_function(matrices, lambda values: values**-0.5)


@kernel
def _multiply(left: Array, right: Array, result: Array) -> None:
    """`left @ right.T`. On matrices this small, calling BLAS costs more than the sums do."""
    for i in range(len(left)):
        for j in range(len(right)):
            total = 0.0
            for k in range(left.shape[1]):
                total += left[i, k] * right[j, k]
            result[i, j] = total


@kernel
def fill_covariance(x: Array, shrinkage: float, result: Array) -> None:
    size, samples = x.shape
    _multiply(x, x, result)
    trace = 0.0
    for i in range(size):
        trace += result[i, i]
    for i in range(size):
        for j in range(size):
            result[i, j] *= (1 - shrinkage) / samples
        result[i, i] += shrinkage * trace / (size * samples) + 1e-30


@kernel
def fill_tangent(matrix: Array, whitener: Array, result: Array) -> None:
    """Coordinates in the tangent space at `whitener ** -2`: the weighted upper triangle."""
    size = len(matrix)
    half, whole = np.empty((size, size)), np.empty((size, size))
    _multiply(whitener, matrix, half)
    _multiply(half, whitener, whole)
    total = 0.0
    for i in range(size):
        total += whole[i, i]
    if not abs(total) < np.inf:
        for i in range(len(result)):
            result[i] = np.nan
        return
    values, vectors = np.linalg.eigh(whole)
    for k in range(size):
        logarithm = np.log(values[k])
        for i in range(size):
            half[i, k], whole[i, k] = vectors[i, k], vectors[i, k] * logarithm
    at = 0
    for i in range(size):
        for j in range(i, size):
            total = 0.0
            for k in range(size):
                total += half[i, k] * whole[j, k]
            result[at] = total if i == j else total * 2**0.5
            at += 1
