"""A preallocated buffer of the newest samples."""

import numpy as np

from bci_online.steps import Array


class RingBuffer:
    """Holds the last `capacity` samples. Each is stored twice, so a window never wraps."""

    def __init__(self, channels: int, capacity: int) -> None:
        self.capacity = capacity
        self.written = 0
        self._data = np.zeros((channels, 2 * capacity))

    def write(self, chunk: Array) -> None:
        """Append `(channels, samples)`."""
        kept = chunk[:, -self.capacity :]
        self.written += chunk.shape[1]
        start = (self.written - kept.shape[1]) % self.capacity
        stop = start + kept.shape[1]
        fits = min(stop, self.capacity) - start
        self._data[:, start:stop] = kept
        self._data[:, start + self.capacity : stop + self.capacity] = kept[:, :fits]
        if stop > self.capacity:
            self._data[:, : stop - self.capacity] = kept[:, fits:]

    def latest(self, samples: int) -> Array:
        """A view of the newest samples, valid until the next write."""
        held = min(self.written, self.capacity)
        if samples > held:
            raise ValueError(f"Asked for {samples} samples, but the buffer holds {held}.")
        stop = self.written % self.capacity + self.capacity
        return self._data[:, stop - samples : stop]
