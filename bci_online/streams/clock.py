"""A sender's timestamps, whatever they are, on this computer's LSL clock."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from bci_online.steps import Array

FOREIGN_S = 10.0  # stamps that are further ahead, or leap further back, are on some other clock
LONGEST_DELAY_S = 60.0  # and so are those that are further behind
LATE_S = 0.5  # against the sender's usual delay
TOO_LATE_S = 2.0  # as a usual delay, for steering
SETTLE_S = 1.0
LEAP, MOST_LEAPS = 100, 2  # a leap is so many times a chunk's length
DRIFT = 0.005  # of the time, by which stamps that count samples may fall behind


class _Delivery(Enum):
    """How a chunk's delay compares with the usual one."""

    ON_TIME = auto()
    BACKLOG = auto()  # late, and the delay grows or drains
    STEADILY_LATE = auto()  # but not yet for long enough to be sure
    NEW_USUAL = auto()  # the sender's clock has slipped, or its delay has changed


@dataclass(frozen=True)
class _Lateness:
    since: float
    delay_s: float


class SenderClock:
    """Shifts stamps by an offset, so that gaps stay visible, and tells how late a sample is.

    Lateness is measured against the promptest delivery so far. A backlog after a stall is late
    until it has drained. Lateness that stays the same becomes the usual delay, and `behind_s` says
    when that is too long. Until a clock is `synchronised`, its first delay is taken as zero.
    """

    def __init__(self, rate_hz: float, synchronised: bool = True) -> None:
        self.shift: float | None = None  # onto the LSL clock; None before the first chunk
        self._period_s, self._synchronised = 1 / rate_hz, synchronised
        self._correction = 0.0
        self._last_stamp = math.nan
        self._rose = False  # with the last chunk
        self._leaps = 0  # forward, in a row
        self._leapt_back = False  # since the last chunk that was on time
        self._usual_delay_s = math.inf  # not known yet
        self._drift_s = 0.0
        self._late: _Lateness | None = None

    @property
    def correction(self) -> float:
        """From LSL's clock synchronisation."""
        return self._correction

    @correction.setter
    def correction(self, seconds: float) -> None:
        if self.shift:  # it has covered the offset so far
            remainder = self.shift - (seconds - self._correction)
            self.shift = remainder if abs(remainder) > FOREIGN_S else 0.0
        self._correction, self._synchronised = seconds, True

    @property
    def behind_s(self) -> float:
        """The usual delay, if it is too long to steer by. Otherwise zero."""
        delay_s = self._usual_delay_s - self._drift_s
        return delay_s if TOO_LATE_S < delay_s < math.inf else 0.0

    def localise(self, stamps: Array, now: float) -> Array:
        span_s = len(stamps) * self._period_s
        if not self._tell_the_time(stamps, span_s):
            self._usual_delay_s = math.inf
            return now - np.arange(len(stamps))[::-1] * self._period_s
        if self.shift is None:
            delay_s = now - float(stamps[-1]) - self._correction
            on_lsl_clock = self._synchronised and -FOREIGN_S < delay_s < LONGEST_DELAY_S
            self.shift = 0.0 if on_lsl_clock else delay_s
        stamps = stamps + (self._correction + self.shift)
        self.shift += self._follow_delay(now - float(stamps[-1]), now)
        if not self.behind_s:
            self._drift_s = max(min(self._drift_s + DRIFT * span_s, self._usual_delay_s), 0.0)
        return stamps

    def is_late(self, stamp: float, now: float) -> bool:
        """Whether a sample with this local stamp should have been here well before `now`."""
        return now - stamp - self._usual_delay_s > LATE_S or self.behind_s > 0

    def _tell_the_time(self, stamps: Array, span_s: float) -> bool:
        newest, before = float(stamps[-1]), self._last_stamp
        self._last_stamp = newest
        self._leapt_back |= newest < before - FOREIGN_S
        # A leap or two are gaps. More in a row are stamps that count milliseconds, or worse.
        self._leaps = self._leaps + 1 if newest - before > LEAP * span_s else 0
        # A chunk that comes twice may bring its stamps again. More in a row are a stopped clock.
        is_running, self._rose = newest != before or self._rose, newest > before
        return is_running and math.isfinite(newest + stamps[0]) and self._leaps <= MOST_LEAPS

    def _follow_delay(self, delay_s: float, now: float) -> float:
        """Returns by how much the sender's clock has slipped, once that is certain."""
        match self._delivery(delay_s, now):
            case _Delivery.ON_TIME:
                self._usual_delay_s = min(self._usual_delay_s, delay_s)
                self._late, self._leapt_back = None, False
            case _Delivery.BACKLOG:
                self._late = _Lateness(now, delay_s)
            case _Delivery.NEW_USUAL:
                slip_s = delay_s if self._leapt_back or delay_s > LONGEST_DELAY_S else 0.0
                self._usual_delay_s, self._late = delay_s - slip_s, None
                return slip_s
        return 0.0

    def _delivery(self, delay_s: float, now: float) -> _Delivery:
        if delay_s - self._usual_delay_s < LATE_S:
            return _Delivery.ON_TIME
        if not self._late or not -LATE_S / 2 <= delay_s - self._late.delay_s < LATE_S:
            return _Delivery.BACKLOG
        has_lasted = now - self._late.since > SETTLE_S
        return _Delivery.NEW_USUAL if has_lasted else _Delivery.STEADILY_LATE
