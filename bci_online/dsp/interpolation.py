"""The likeliest values of lost samples, for a signal with the usual spectrum of EEG and hum.

This is ordinary kriging. All channels get the same weights, which keeps the relations between
them. Unlike a straight line, the weights carry rhythms and hum on.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_online.dsp.mains import MAINS_HZ
from bci_online.steps import Array

# The parts of usual EEG: RMS in microvolts, frequency in Hz, and for how long the phase holds.
DRIFT, BACKGROUND, MU, BETA = (100, 0, 10.0), (20, 0, 0.08), (15, 10.5, 0.12), (6, 20, 0.04)
NOISE_UV = 6.0
# Allowing for hum that is not there makes a fill noisier, so its size is measured, in these steps.
HUM_STEPS_UV = np.array([0.0, 5.0, 20.0, 80.0, 320.0])
HARMONIC_SHARES = {1: 1.0, 2: 0.02, 3: 0.007}
HUM_HOLDS_S = 1.5
RIDGE = 0.01  # two seconds are little to learn from


class Prior(NamedTuple):
    """All that the weights depend on, beside the length of the gap."""

    rate_hz: float
    context: int  # the samples before the gap
    hum_uv: tuple[float, ...]  # at each of `MAINS_HZ`


def prior_for(before_uv: Array, rate_hz: float) -> Prior:
    """From the `(channels, samples)` before a gap. The channel with the most hum counts."""
    context = before_uv.shape[1]
    hum_uv = abs((before_uv - before_uv[:, -1:]) @ _mains_waves(context, rate_hz)).max(axis=0)
    steps = HUM_STEPS_UV[np.searchsorted(HUM_STEPS_UV[1:] / 2, hum_uv)]
    return Prior(rate_hz, context, tuple(steps.tolist()))


def interpolate(before: Array, after: Array, length: int, prior: Prior) -> Array:
    """`(channels, samples)` before a gap and `(channels,)` after it `-> (channels, length)`."""
    level = before[:, -1:]  # taken off, so that a flat channel stays exactly flat
    known = np.column_stack((before, after)) - level
    return level + known @ _weights(length, prior)


def from_other_channels(past: Array, errors: Array, lost: Array, prior: Prior) -> Array:
    """What to add to the interpolation of the `lost` channels: `(lost channels, length)`.

    `errors` is by how much it would have missed the other channels. How those misses go together
    is learnt by interpolating the `past`, `(channels, samples)`, where nothing is lost.
    """
    length, context = errors.shape[1], prior.context
    weights = _weights(length, prior)[:, length // 2]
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
def _mains_waves(samples: int, rate_hz: float) -> Array:
    """`(samples, lines)`, which give the RMS of each line."""
    window = np.hanning(samples + 2)[1:-1, None]
    waves = np.exp(2j * np.pi * np.outer(np.arange(samples) / rate_hz, MAINS_HZ))
    return np.sqrt(2) * waves * window / window.sum()


@lru_cache(maxsize=256)
def _weights(length: int, prior: Prior) -> Array:
    """`(context + 1, length)`. Each column adds up to one."""
    rate_hz, context, hum_uv = prior
    known, lost = np.r_[:context, context + length], context + np.arange(length)
    covariance = _autocovariance(np.arange(context + length + 1) / rate_hz, hum_uv)
    among_known = np.pad(covariance[abs(known[:, None] - known)], (0, 1), constant_values=1)
    among_known[-1, -1] = 0
    with_lost = np.vstack((covariance[abs(known[:, None] - lost)], np.ones(length)))
    return np.linalg.solve(among_known, with_lost)[:-1]


def _autocovariance(lags_s: Array, hum_uv: tuple[float, ...]) -> Array:
    result = NOISE_UV**2 * (lags_s == 0)
    for rms_uv, hz, holds_s in (DRIFT, BACKGROUND, MU, BETA):
        result += rms_uv**2 * np.cos(2 * np.pi * hz * lags_s) * np.exp(-lags_s / holds_s)
    for harmonic, share in HARMONIC_SHARES.items():
        waves = np.square(hum_uv) @ np.cos(2 * np.pi * harmonic * np.outer(MAINS_HZ, lags_s))
        result += share**2 * waves * np.exp(-((lags_s / HUM_HOLDS_S) ** 2))
    return result
