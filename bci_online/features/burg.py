"""Autoregressive models by Burg's method."""

import numpy as np

from bci_online.steps import Array


def burg(x: Array, order: int = 4) -> tuple[Array, Array]:
    """Coefficients a of x[t] = sum(a[k] x[t - 1 - k]) + noise, and the reflection coefficients.

    The latter have the sign of partial autocorrelations. `(..., samples)` gives two
    `(..., order)`.
    """
    forward = backward = x - np.mean(x, axis=-1, keepdims=True)
    coefficients = np.zeros((*forward.shape[:-1], order))
    reflections = np.zeros_like(coefficients)
    for k in range(order):
        forward, backward = forward[..., 1:], backward[..., :-1]
        power = np.vecdot(forward, forward) + np.vecdot(backward, backward)
        reflection = (2 * np.vecdot(forward, backward) / power)[..., None]
        coefficients[..., :k] -= reflection * coefficients[..., :k][..., ::-1]
        coefficients[..., k] = reflections[..., k] = reflection[..., 0]
        forward, backward = forward - reflection * backward, backward - reflection * forward
    return coefficients, reflections
