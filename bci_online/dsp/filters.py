"""Filters on whole windows. They keep no state, so a fault ends with its last window."""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from bci_online.dsp.jit import part_of_kernel
from bci_online.names import RATE_HZ
from bci_online.steps import Array

__all__ = ["band_pass", "detrend"]


def as_rows(x: Array) -> Array:
    """`(..., samples)` as one contiguous, writable float matrix, which is what kernels take."""
    x = np.ascontiguousarray(x, float)
    return (x if x.flags.writeable else x.copy()).reshape(-1, x.shape[-1])


@cache
def band_mask(samples: int, low_hz: float, high_hz: float, rate_hz: float = RATE_HZ) -> Array:
    """Which bins of a real FFT lie in a band, edges included."""
    frequencies = np.arange(samples // 2 + 1) * rate_hz / samples
    return (frequencies >= low_hz) & (frequencies <= high_hz)


def band_pass(
    x: Array, low_hz: float = 0.5, high_hz: float = 30.0, rate_hz: float = RATE_HZ
) -> Array:
    """Take the FFT, zero the bins outside the band, and transform back.

    Parameters
    ----------
    x : array of (..., samples)
        One signal to a row.
    low_hz, high_hz : float
        The band, edges included.
    rate_hz : float
        The sampling rate.

    Returns
    -------
    array of (..., samples)
    """
    samples = np.shape(x)[-1]
    return np.fft.irfft(np.fft.rfft(x) * band_mask(samples, low_hz, high_hz, rate_hz), samples)


def mean_period(x: Array) -> Array:
    """The inverse of the power-weighted mean frequency.

    Parameters
    ----------
    x : array of (..., samples)
        One signal to a row.

    Returns
    -------
    array of (...)
        In samples.

    References
    ----------
    Rosenstein, Collins and De Luca (1993), A practical method for calculating largest Lyapunov
    exponents from small data sets.
    """
    power = np.abs(np.fft.rfft(x)[..., 1:]) ** 2
    with np.errstate(invalid="ignore"):
        return np.shape(x)[-1] * power.sum(axis=-1) / (power @ np.arange(1, power.shape[-1] + 1))


def detrend(x: Array) -> Array:
    """Remove each row's straight line: offset and drift would leak into every FFT bin.

    `scipy.signal.detrend` does the same, but takes 17 times as long on a window and refuses NaN.

    Parameters
    ----------
    x : array of (..., samples)
        One signal to a row.

    Returns
    -------
    array of (..., samples)
    """
    x = np.asarray(x, float)
    lines = _lines(x.shape[-1])
    return x - (x @ lines.T) @ lines


@part_of_kernel
def line_through(x: Array) -> tuple[float, float]:
    """For kernels: the least-squares line of one row, as its value at the middle and its slope."""
    n, total, moment = len(x), 0.0, 0.0
    for i in range(n):
        total += x[i]
        moment += x[i] * (np.int32(i) - (n - 1) / 2)
    return total / n, moment * 12 / (n * (n * n - 1))


@cache
def _lines(samples: int) -> Array:
    """A constant and a slope, each of length one."""
    slope = np.arange(samples) - (samples - 1) / 2
    return np.array([np.full(samples, samples**-0.5), slope / (np.linalg.norm(slope) or 1)])


def moving_average(x: Array, width: int) -> Array:
    """The mean of each `width` neighbours, with the end values repeated."""
    return uniform_filter1d(x, width, axis=-1, mode="nearest")


@cache
def taper(samples: int) -> Array:
    """A Tukey window that fades the outer eighth at each end."""
    return tukey(2 * samples + 1, 1 / 4)[1::2].copy()  # at the samples' centres, so none is zero
