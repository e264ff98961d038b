"""Common spatial patterns for two or more classes."""

import numpy as np
from scipy.linalg import eigh

from bci_online.dsp.covariance import log_mean
from bci_online.steps import Array


def common_spatial_patterns(matrices: Array, y: Array, count: int) -> tuple[Array, Array]:
    """Filters and their scalp patterns, each `(count, channels)`, from shrunk covariances.

    Each class is set against the mean of all. The classes take turns to give their strongest
    contrast that does not repeat a filter already taken.
    """
    means = np.array([log_mean(matrices[y == label]) for label in np.unique(y)])
    overall = means.mean(axis=0)
    ranked = []
    for mean in means:
        values, vectors = eigh(mean, overall)
        ranked.append(vectors.T[np.argsort(-np.abs(np.log(values)))])
    filters: list[Array] = []
    for candidate in np.stack(ranked, axis=1).reshape(-1, len(overall)):
        if len(filters) < count and all(abs(candidate @ overall @ f) < 0.9 for f in filters):
            filters.append(candidate)
    return np.array(filters), np.array(filters) @ overall
