"""A sender's timestamps, whatever they are, on this computer's LSL clock."""

import math

import numpy as np

from bci_online.steps import Array

FOREIGN_S = 10.0  # stamps further than this from now are on some other clock
LATE_S = 0.5
SETTLE_S = 1.0


class SenderClock:
    """Shifts stamps by an offset, so that gaps stay visible, and tells how late a sample is.

    Lateness is measured against the promptest delivery so far. A backlog after a stall is late
    until it has drained. Lateness that persists without shrinking is a clock that has slipped.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self.correction = 0.0  # from LSL's clock synchronisation
        self.shift: float | None = None  # for a sender that is not on its LSL clock
        self._last, self._leaps = math.nan, 0
        self._least_delay = math.inf
        self._late_since: tuple[float, float] | None = None

    def localise(self, stamps: Array, now: float) -> Array:
        newest = float(stamps[-1])
        frozen = newest == self._last or not math.isfinite(newest + stamps[0])
        # A leap or two are gaps. More in a row are stamps that count milliseconds, or worse.
        self._leaps = (
            self._leaps + 1 if newest - self._last > 100 * len(stamps) * self._period_s else 0
        )
        self._last = newest
        if frozen or self._leaps > 2:
            self._least_delay = math.inf
            return now - np.arange(len(stamps))[::-1] * self._period_s
        if self.shift is None:
            delay = now - newest - self.correction
            self.shift = delay if abs(delay) > FOREIGN_S else 0.0
        stamps = stamps + (self.correction + self.shift)
        delay = now - float(stamps[-1])
        if delay - self._least_delay < LATE_S:
            self._least_delay, self._late_since = min(self._least_delay, delay), None
        elif self._late_since is None or delay < self._late_since[1] - LATE_S / 2:
            self._late_since = now, delay
        elif now - self._late_since[0] > SETTLE_S and delay < self._late_since[1] + LATE_S:
            if delay > FOREIGN_S:
                self.shift, delay = self.shift + delay, 0.0
            self._least_delay, self._late_since = delay, None
        elif delay >= self._late_since[1] + LATE_S:
            self._late_since = now, delay
        return stamps

    def is_late(self, stamp: float, now: float) -> bool:
        """Whether a sample with this local stamp should have been here well before `now`."""
        return now - stamp - self._least_delay > LATE_S
