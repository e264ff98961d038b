import numpy as np
import pytest
from scipy.linalg import expm

from bci_online.dsp.covariance import shrunk_logarithm
from bci_online.features.whitening import Reference


def covariances(channels):
    """From a thousandth of the usual power to ten thousand times it. Most are singular."""
    x = np.random.default_rng(0).normal(size=(60, channels, 12))
    return x @ x.mT / 12 * np.logspace(-3, 4, 60)[:, None, None]


@pytest.mark.parametrize("channels", [1, 3, 16, 40])
def test_the_exponential_undoes_the_logarithm_alone_or_in_a_batch(channels):
    stack = covariances(channels)
    expected = 0.9 * stack + 0.1 * np.eye(channels)
    assert expm(shrunk_logarithm(stack)) == pytest.approx(expected, abs=1e-8)
    assert np.array_equal(shrunk_logarithm(stack), [shrunk_logarithm(one) for one in stack])


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_spoils_no_other(value):
    stack = covariances(16)[:3]
    expected = shrunk_logarithm(stack)
    stack[1, 2, :] = stack[1, :, 2] = value
    result = shrunk_logarithm(stack)
    assert np.isnan(result[1]).all() and np.array_equal(result[::2], expected[::2])


@pytest.mark.parametrize("size", [0.01, 0.19, 0.21, 3])
def test_a_reference_moves_along_the_geodesic(size):
    offset = covariances(4)[:1]
    offset *= size / np.linalg.norm(offset)
    moved = Reference(np.eye(4)[None]).moved(offset)
    assert moved.matrices == pytest.approx(expm(offset), abs=1e-8)
