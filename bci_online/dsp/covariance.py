"""Covariance matrices and their geometry."""

from collections.abc import Callable
from functools import cache

import numpy as np

from bci_online.dsp.filters import band_mask, taper
from bci_online.dsp.jit import kernel
from bci_online.steps import Array

SHRINKAGE = 0.01


def covariances(x: Array, shrinkage: float = SHRINKAGE) -> Array:
    """Of zero-mean signals, shrunk towards a sphere. `(..., channels, n) -> (..., c, c)`."""
    products = x @ x.swapaxes(-1, -2)
    _shrink(products.reshape(-1, *products.shape[-2:]), x.shape[-1], shrinkage)
    return products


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


def tangent_vectors(matrices: Array, whitener: Array) -> Array:
    """Coordinates in the tangent space at `whitener ** -2`. `(..., c, c) -> (..., c(c+1)/2)`."""
    size = matrices.shape[-1]
    logs = matrix_function(whitener @ matrices @ whitener, np.log)
    places, weights = _upper_triangle(size)
    return logs.reshape(*logs.shape[:-2], size * size).take(places, axis=-1) * weights


@cache
def _upper_triangle(size: int) -> tuple[Array, Array]:
    rows, columns = np.triu_indices(size)
    return rows * size + columns, np.where(rows == columns, 1, np.sqrt(2))


@kernel
def _shrink(products: Array, samples: int, shrinkage: float) -> None:
    size = products.shape[1]
    for k in range(len(products)):
        trace = 0.0
        for i in range(size):
            trace += products[k, i, i]
        for i in range(size):
            for j in range(size):
                products[k, i, j] *= (1 - shrinkage) / samples
            products[k, i, i] += shrinkage * trace / (size * samples) + 1e-30
