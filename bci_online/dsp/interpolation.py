"""The likeliest values of lost samples, for a signal with the usual spectrum of EEG and hum.

This is ordinary kriging. The weights do not depend on the signal, so all channels get the same,
which keeps the relations between them. Unlike a straight line, they carry rhythms and hum on.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_online.dsp.mains import MAINS_HZ
from bci_online.steps import Array

# The parts of usual EEG: RMS in microvolts, frequency in Hz, and for how long the phase holds.
DRIFT, BACKGROUND, MU, BETA = (100, 0, 10.0), (20, 0, 0.08), (15, 10.5, 0.12), (6, 20, 0.04)
NOISE_UV = 6.0
HUM_UV = {1: 300.0, 2: 5.0, 3: 2.0}  # by harmonic
HUM_HOLDS_S = 1.5
RIDGE = 0.01  # two seconds are little to learn from


def interpolate(before: Array, after: Array, length: int, rate_hz: float) -> Array:
    """`(channels, samples)` before a gap and `(channels,)` after it `-> (channels, length)`."""
    level = before[:, -1:]  # taken off, so that a flat channel stays exactly flat
    known = np.column_stack((before, after)) - level
    return level + known @ _weights(before.shape[1], length, rate_hz)


def from_other_channels(
    past: Array, errors: Array, lost: Array, context: int, rate_hz: float
) -> Array:
    """What to add to the interpolation of the `lost` channels: `(lost channels, length)`.

    `errors` is by how much it would have missed the other channels. How those misses go together
    is learnt by interpolating the `past`, `(channels, samples)`, where nothing is lost.
    """
    length = errors.shape[1]
    weights = _weights(context, length, rate_hz)[:, length // 2]
    miss = np.zeros(context + length + 1)
    miss[:context], miss[-1], miss[context + length // 2] = -weights[:-1], -weights[-1], 1
    misses = sliding_window_view(past - past[:, -1:], len(miss), axis=1) @ miss
    misses = misses[:, np.isfinite(misses).all(axis=0)]
    if misses.shape[1] < 2 * len(misses):
        return np.zeros((lost.sum(), length))
    products = misses[~lost] @ misses[~lost].T
    products += np.diag(RIDGE * products.diagonal() + np.finfo(float).tiny)
    return np.linalg.solve(products, misses[~lost] @ misses[lost].T).T @ errors


@lru_cache(maxsize=256)
def _weights(context: int, length: int, rate_hz: float) -> Array:
    """`(context + 1, length)`. Each column adds up to one."""
    known, lost = np.r_[:context, context + length], context + np.arange(length)
    covariance = _autocovariance(np.arange(context + length + 1) / rate_hz)
    among_known = np.pad(covariance[abs(known[:, None] - known)], (0, 1), constant_values=1)
    among_known[-1, -1] = 0
    with_lost = np.vstack((covariance[abs(known[:, None] - lost)], np.ones(length)))
    return np.linalg.solve(among_known, with_lost)[:-1]


def _autocovariance(lags_s: Array) -> Array:
    result = NOISE_UV**2 * (lags_s == 0)
    for rms_uv, hz, holds_s in (DRIFT, BACKGROUND, MU, BETA):
        result += rms_uv**2 * np.cos(2 * np.pi * hz * lags_s) * np.exp(-lags_s / holds_s)
    for harmonic, rms_uv in HUM_UV.items():
        waves = np.cos(2 * np.pi * harmonic * np.outer(MAINS_HZ, lags_s)).sum(axis=0)
        result += rms_uv**2 * waves * np.exp(-((lags_s / HUM_HOLDS_S) ** 2))
    return result
