"""Standing in for electrodes that are left out, so that a model still gets all of its channels."""

import numpy as np

from bci_online.dsp.filters import detrend
from bci_online.steps import Array


class Repair:
    """Replaces the `bad` channels of a window, given the usual covariance of all of them.

    A channel is predicted from the good ones by regression. That alone would leave it with no
    activity of its own, which a classifier of covariances takes for a strong sign. So it borrows
    that of its closest neighbour, played backwards to make it independent.
    """

    def __init__(self, covariance: Array, bad: Array) -> None:
        self._bad, self._good = np.flatnonzero(bad), np.flatnonzero(~bad)
        covariance = covariance + 1e-4 * np.diag(np.diag(covariance))
        across = covariance[np.ix_(self._bad, self._good)]
        precision = np.linalg.inv(covariance[np.ix_(self._good, self._good)])
        self._prediction = across @ precision
        unexplained = covariance[np.ix_(self._bad, self._bad)] - self._prediction @ across.T

        likeness = np.abs(across) / np.sqrt(np.diag(covariance)[self._good])
        donors: list[int] = []
        for row in likeness:
            donors.append(next(k for k in np.argsort(-row) if k not in donors))
        # A row of the precision matrix picks out what one channel shares with no other.
        own = precision[donors]
        own = np.linalg.solve(np.linalg.cholesky(own[:, donors]), own)
        self._borrowed = np.linalg.cholesky(unexplained) @ own

    def apply(self, window: Array) -> Array:
        """A repaired copy of `(channels, samples)`."""
        good, repaired = detrend(window[self._good]), window.copy()
        repaired[self._bad] = self._prediction @ good + self._borrowed @ good[:, ::-1]
        return repaired
