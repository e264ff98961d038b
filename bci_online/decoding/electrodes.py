"""Deciding which electrodes to go on without, and when to take them back."""

import numpy as np

from bci_online.dsp import quality
from bci_online.steps import Array

MOST_LEFT_OUT = 0.25  # of the channels
NOISY_S = 6.0  # a blink or a clenched jaw is over sooner, and is no fault of an electrode
RECOVERED_S = 2.0


def too_many(bad: Array) -> bool:
    """Whether the channels in a mask are more than can be done without."""
    return bool(np.mean(bad) > MOST_LEFT_OUT)


class ElectrodeWatch:
    """A dead channel is left out after one window's length, and a noisy one after `NOISY_S`."""

    def __init__(self, channels: int, window_s: float) -> None:
        self.faults = np.zeros(channels, int)  # why each is left out, as a state of `quality`
        self.blocking = np.zeros(channels, bool)  # lasting faults that are too many to leave out
        self.unwanted = np.zeros(channels, bool)  # left out by the user, for good
        self._window_s = window_s
        self._faulty_s, self._good_s = np.zeros(channels), np.zeros(channels)

    @property
    def left_out(self) -> Array:
        return self.unwanted | (self.faults != quality.GOOD)

    def too_many(self, states: Array) -> bool:
        """Whether the faulty channels, with those left out, are more than can be done without."""
        return too_many(self.left_out | (states != quality.GOOD))

    def update(self, states: Array, seconds: float) -> bool:
        """Take the states of a window `seconds` after the last. True if the choice has changed."""
        if states[0] == quality.GAP or not np.count_nonzero([states, self._faulty_s, self.faults]):
            return False
        before, faulty = self.left_out, (states != quality.GOOD) & ~self.unwanted
        self._good_s = np.where(faulty, 0.0, self._good_s + seconds)
        # Good stretches count against the faulty ones, so that a loose electrode adds up.
        self._faulty_s = np.maximum(self._faulty_s + np.where(faulty, seconds, -2 * seconds), 0)
        recovered = self._good_s >= RECOVERED_S
        self.faults[recovered], self._faulty_s[recovered] = quality.GOOD, 0.0

        dead = faulty & (states < quality.HUM)
        patience_s = np.where(dead, self._window_s, self._window_s + NOISY_S)
        lasting = faulty & (self._faulty_s > patience_s)
        blocked = self.too_many(np.where(lasting | dead, states, quality.GOOD))
        self.blocking = lasting & blocked
        if not blocked:
            self.faults = np.where(lasting, states, self.faults)
        return bool((self.left_out != before).any())
