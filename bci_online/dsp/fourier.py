"""A Fourier transform for use inside kernels, where NumPy's cannot be called."""

from functools import cache

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.steps import Array


@cache
def twiddles(samples: int) -> Array:
    """The real and imaginary parts of the roots of unity."""
    roots = np.exp(-2j * np.pi * np.arange(samples) / samples)
    return np.array([roots.real, roots.imag])


@kernel
def transform(signals: Array, roots: Array) -> Array:
    """Stockham's FFT of any length, with the rows side by side in the vector lanes.

    `(2, samples * rows)` in and out: real and imaginary parts, sample by sample. The input is
    overwritten.
    """
    n, source, target = roots.shape[1], signals, np.empty_like(signals)
    done, rows = 1, signals.shape[1] // n
    while done < n:
        radix = 4 if n // done % 4 == 0 else 2
        while n // done % radix:
            radix += 1
        left = n // (done * radix)
        width = np.uint64(left * rows)
        for k in range(done * radix):
            to, first = np.uint64(k) * width, np.uint64(k % done * radix) * width
            for i in range(width):
                target[0, to + i], target[1, to + i] = source[0, first + i], source[1, first + i]
            for q in range(1, radix):
                at, turn = first + np.uint64(q) * width, q * k * left % n
                cosine, sine = roots[0, turn], roots[1, turn]
                for i in range(width):
                    real, imaginary = source[0, at + i], source[1, at + i]
                    target[0, to + i] += cosine * real - sine * imaginary
                    target[1, to + i] += cosine * imaginary + sine * real
        source, target, done = target, source, done * radix
    return source


@kernel
def spectra(rows: Array, roots: Array) -> Array:
    """`transform` of real `(rows, samples)`."""
    signals = np.zeros((2, rows.size))
    for r in range(len(rows)):
        for i in range(rows.shape[1]):
            signals[0, i * len(rows) + r] = rows[r, i]
    return transform(signals, roots)


@kernel
def pass_band(rows: Array, roots: Array, low: int, high: int, periods: Array) -> Array:
    """The rows with only the bins from `low` to `high`. Fills in each one's mean period."""
    count, n = rows.shape
    bins = spectra(rows, roots)
    for r in range(count):
        total = weighted = 0.0
        for k in range(n):
            at, kept = k * count + r, 2.0 / n if low <= k <= high else 0.0
            bins[0, at] *= kept
            bins[1, at] *= -kept  # the conjugate's forward transform is the inverse
            power = bins[0, at] ** 2 + bins[1, at] ** 2
            total, weighted = total + power, weighted + power * k
        periods[r] = n * total / weighted
    signals, result = transform(bins, roots), np.empty((count, n))
    for r in range(count):
        for i in range(n):
            result[r, i] = signals[0, i * count + r]
    return result
