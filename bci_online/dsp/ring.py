"""A buffer of the newest samples."""

import numpy as np

from bci_online.steps import Array


class RingBuffer:
    """Holds the last `capacity` samples."""

    def __init__(self, channels: int, capacity: int) -> None:
        self.capacity = capacity
        self.written = 0
        self._data = np.zeros((channels, capacity))

    def write(self, chunk: Array) -> None:
        """Append `(channels, samples)`."""
        self.written += chunk.shape[1]
        newest = chunk[:, -self.capacity :]
        self._data = np.concatenate((self._data[:, newest.shape[1] :], newest), axis=1)

    def latest(self, samples: int) -> Array:
        """A view of the newest samples."""
        held = min(self.written, self.capacity)
        if samples > held:
            raise ValueError(f"Asked for {samples} samples, but the buffer holds {held}.")
        return self._data[:, self.capacity - samples :]
