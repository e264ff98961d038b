"""Wavelet packets with periodization, in frequency order, and the rhythms' energies."""

from functools import cache

import numpy as np
import pywt

from bci_online.dsp.filters import as_rows
from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.steps import Array


@cache
def filter_pair(wavelet: str) -> Array:
    """A wavelet's low-pass and high-pass decomposition filters, `(2, taps)`."""
    return np.array(pywt.Wavelet(wavelet).filter_bank[:2])


def packet_levels(x: Array, wavelet: str, levels: int = 4) -> list[Array]:
    """Every level of the tree, from the signal down. Level k is `(..., 2 ** k, samples)`."""
    tree = [as_rows(x)]
    for level in range(levels):
        tree.append(_split(tree[-1], filter_pair(wavelet), 2**level, 2))
    return [nodes.reshape(*np.shape(x)[:-1], 2**k, -1) for k, nodes in enumerate(tree)]


def rhythm_energies(x: Array) -> Array:
    """The shares of delta, theta, alpha and beta energy, and their entropy -sum(p ln p).

    From db6 packets of 4 Hz each: 0-4, 4-8, 8-12 and 12-32 Hz. The signal is not filtered.
    `(..., samples)` at 128 Hz `-> (..., 5)`. A row of zeros or with NaN gives NaN.
    """
    rows = as_rows(x)
    if rows.shape[1] < 16:
        raise UserError(f"Got {rows.shape[1]} samples; four wavelet levels need 16 or more.")
    result = np.empty((len(rows), 7))
    fill_rhythms(rows, filter_pair("db6"), result)
    return result[:, :5].reshape(*np.shape(x)[:-1], 5)


@kernel
def low_packets(rows: Array, filters: Array) -> Array:
    """The eight nodes of level four below 32 Hz, `(8 * rows, samples / 16)`."""
    for level in range(4):  # the upper half is dropped at the first level
        rows = _split(rows, filters, 1 << max(level - 1, 0), 1 + min(level, 1))
    return rows


@kernel
def fill_rhythms(rows: Array, filters: Array, result: Array) -> None:
    """Per row: the four shares, the entropy, and the logs of alpha and beta energy."""
    nodes = low_packets(rows, filters)
    for r in range(len(rows)):
        out = result[r]
        out[0] = out[1] = out[2] = out[3] = out[4] = 0.0
        for node in range(8):
            energy = 0.0
            for i in range(nodes.shape[1]):
                energy += nodes[8 * r + node, i] ** 2
            out[min(node, 3)] += energy
        out[5], out[6] = np.log(out[2]), np.log(out[3])
        total = out[0] + out[1] + out[2] + out[3]
        for rhythm in range(4):
            out[rhythm] /= total
            if out[rhythm] != 0:
                out[4] -= out[rhythm] * np.log(out[rhythm])


@kernel
def _split(nodes: Array, filters: Array, siblings: int, children: int) -> Array:
    """One level down. Each signal has `siblings` rows; `children` of 1 keeps the low half."""
    n, taps = nodes.shape[1], filters.shape[1]
    half = (n + 1) // 2
    result = np.zeros((children * len(nodes), half))
    wrapped = np.empty((2, half + taps // 2))  # the periodic signal's even and odd samples
    for r in range(len(nodes)):
        at = (1 - taps // 2) % (2 * half)
        for i in range(wrapped.shape[1]):
            for parity in range(2):
                wrapped[parity, i] = nodes[r, np.uint64(min(at, n - 1))]
                at = at + 1 if at + 1 < 2 * half else 0
        # Halving the rate mirrors a high band, so the children of odd nodes change places.
        mirrored = r % siblings % 2
        for child in range(children):
            out, weights = result[children * r + child], filters[child ^ mirrored]
            for k in range(taps // 2):
                even, odd = wrapped[0, k:], wrapped[1, k:]
                a, b = weights[taps - 1 - 2 * k], weights[taps - 2 - 2 * k]
                for i in range(half):
                    out[i] += a * even[i] + b * odd[i]
    return result
