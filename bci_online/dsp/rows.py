"""Samples on their way through mending, with what is known of each."""

from dataclasses import dataclass

import numpy as np

from bci_online.steps import Array

LONGEST_FILL_S = 0.2  # two packets of 12 at 125 Hz


def longest_fill(rate_hz: float) -> int:
    """The most samples in a row that may be made up."""
    return int(LONGEST_FILL_S * rate_hz)


@dataclass(slots=True)
class Samples:
    """A signal of `(channels, samples)`, and arrays with a value per sample."""

    signal: Array
    stamps: Array  # NaN where there is none
    jumps: Array  # as `GapFinder` gives them
    numbers: Array  # among the source's samples; one that was put in has that of the next

    def __getitem__(self, which: slice | Array) -> "Samples":
        """A copy of some samples."""
        at = np.arange(len(self.stamps))[which]
        return Samples(
            self.signal.take(at, axis=1), self.stamps[at], self.jumps[at], self.numbers[at]
        )

    def followed_by(self, more: "Samples") -> "Samples":
        return Samples(
            np.concatenate((self.signal, more.signal), axis=1),
            np.concatenate((self.stamps, more.stamps)),
            np.concatenate((self.jumps, more.jumps)),
            np.concatenate((self.numbers, more.numbers)),
        )
