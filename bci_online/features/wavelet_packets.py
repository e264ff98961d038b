"""Wavelet packets with periodization, in frequency order, and the rhythms' energies."""

import math
from functools import cache

import numpy as np
import pywt

from bci_online.dsp.filters import as_rows
from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.steps import Array

LONGEST_MATRIX = 512  # samples. The matrix of `low_nodes_of_spectra` grows with their square.
BETA = 3  # the first of its nodes of 4 Hz. Delta, theta and alpha have one each.
# The columns of `rhythms`.
ENTROPY, DELTA_ENERGY = 4, 5
SHARES_AND_ENTROPY, ALPHA_AND_BETA_ENERGY = slice(DELTA_ENERGY), slice(DELTA_ENERGY + 2, None)


def packet_levels(x: Array, wavelet: str, levels: int = 4) -> list[Array]:
    """Every level of the tree, from the signal down. Level k is `(..., 2 ** k, samples)`."""
    tree = [np.array(x, float)[..., None, :]]
    for _ in range(levels):
        tree.append(_split(tree[-1], wavelet))
    return tree


def rhythm_energies(x: Array) -> Array:
    """The shares of delta, theta, alpha and beta energy, and their entropy -sum(p ln p).

    From db6 packets of 4 Hz each: 0-4, 4-8, 8-12 and 12-32 Hz. The signal is not filtered.

    Parameters
    ----------
    x : array of (..., samples)
        At 128 Hz.

    Returns
    -------
    array of (..., 5)
        NaN for a row of zeros, or with NaN.

    References
    ----------
    Li et al. (2015), Analysis and research on combination feature extraction method of EEG
    singnal; docs/methods.md.
    """
    rows = as_rows(x)
    if rows.shape[1] < 16:
        raise UserError(f"Got {rows.shape[1]} samples; four wavelet levels need 16 or more.")
    return rhythms(low_nodes(rows))[:, SHARES_AND_ENTROPY].reshape(*np.shape(x)[:-1], 5)


def rhythms(nodes: Array) -> Array:
    """For each row's `low_nodes`, the `SHARES_AND_ENTROPY`, then the four energies."""
    result = np.zeros((len(nodes), 9))
    _share_out(nodes, result)
    return result


@kernel
def _share_out(nodes: Array, result: Array) -> None:
    for r in range(len(result)):
        total = 0.0
        for node in range(8):
            energy = 0.0
            for i in range(nodes.shape[2]):
                energy += nodes[r, node, i] * nodes[r, node, i]
            result[r, DELTA_ENERGY + min(node, BETA)] += energy
            total += energy
        for rhythm in range(BETA + 1):
            share = result[r, rhythm] = result[r, DELTA_ENERGY + rhythm] / total
            if share != 0:
                result[r, ENTROPY] -= share * math.log(share)


def low_nodes(x: Array, wavelet: str | pywt.Wavelet = "db6") -> Array:
    """The eight nodes of level four below 32 Hz, `(..., samples) -> (..., 8, samples / 16)`."""
    nodes = _split(x[..., None, :], wavelet)[..., :1, :]
    for _ in range(3):
        nodes = _split(nodes, wavelet)
    return nodes


def low_nodes_of_spectra(bins: Array, samples: int) -> Array:
    """`low_nodes` of `np.fft.irfft(bins, samples)`, for contiguous `(rows, bins)`."""
    if samples > LONGEST_MATRIX:
        return low_nodes(np.fft.irfft(bins, samples))
    # A product for each row, so that it rounds the same alone as in a batch.
    nodes = bins.view(float)[:, None] @ _nodes_of_each_bin(bins.shape[1], samples)
    return nodes.reshape(len(bins), 8, -1)


@cache
def _nodes_of_each_bin(bins: int, samples: int) -> Array:
    """Both transforms are linear, so one matrix does them. Its rows are real and imaginary."""
    waves = np.fft.irfft(np.eye(2 * bins).view(complex), samples)
    return low_nodes(waves).reshape(2 * bins, -1)


def _split(nodes: Array, wavelet: str | pywt.Wavelet) -> Array:
    """One level down, `(..., nodes, samples) -> (..., 2 * nodes, samples / 2)`."""
    children = np.stack(pywt.dwt(nodes, wavelet, "periodization"), axis=-2)
    # Halving the rate mirrors a high band, so the children of odd nodes change places.
    children[..., 1::2, :, :] = children[..., 1::2, ::-1, :]
    return children.reshape(*nodes.shape[:-2], -1, children.shape[-1])
