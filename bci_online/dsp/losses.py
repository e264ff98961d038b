"""How much of a signal was lost, and how much came twice."""

from collections import deque
from typing import NamedTuple

from bci_online.steps import Array

LATELY_S = 20.0
HIGH_SHARE = 0.01  # from which on the user is told


class Shares(NamedTuple):
    """Of the samples that should have come."""

    lost: float = 0.0
    repeated: float = 0.0

    def warnings(self) -> list[str]:
        """About each share that is high, with what to do."""
        lost = (
            f"{100 * self.lost:.0f} % of the samples were lost lately. Short gaps are filled in, "
            "and long ones give STOP. Move the receiver closer, on a USB extension, and check the "
            "battery."
        )
        repeated = (
            f"{100 * self.repeated:.0f} % of the samples came twice lately. They are dropped. "
            "Move the receiver closer, and restart the program that sends them."
        )
        return [lost] * (self.lost >= HIGH_SHARE) + [repeated] * (self.repeated >= HIGH_SHARE)


class _Event(NamedTuple):
    number: int  # of the source's sample at which it showed
    lost: float = 0.0
    repeated: int = 0
    absent: float = 0.0  # those of the lost that did not even come as NaN or zeros


class Losses:
    """Counts in samples. One that is lost in half of the channels counts as half."""

    def __init__(self, rate_hz: float) -> None:
        self.lost, self.repeated = 0.0, 0
        self.filled = 0.0  # of the lost ones
        self._span = round(LATELY_S * rate_hz)
        self._events: deque[_Event] = deque(maxlen=2 * self._span)

    def add_lost(self, number: int, samples: float) -> None:
        self.lost += float(samples)
        self._events.append(_Event(int(number), lost=float(samples)))

    def add_filled(self, number: int, samples: float) -> None:
        self.filled += float(samples)
        self.add_lost(number, samples)

    def add_absent(self, number: int, samples: float) -> None:
        """Samples that were never received. They are told to `add_lost` as well."""
        self._events.append(_Event(int(number), absent=float(samples)))

    def add_repeated(self, numbers: Array) -> None:
        self.repeated += len(numbers)
        self._events.extend(_Event(number, repeated=1) for number in numbers.tolist())

    def lately(self, received: int) -> Shares:
        """Over the last `LATELY_S` of the samples received. Any thread may ask."""
        events = [event for event in self._events.copy() if event.number >= received - self._span]
        repeated = sum(event.repeated for event in events)
        due = max(min(received, self._span) - repeated + sum(event.absent for event in events), 1)
        return Shares(min(sum(event.lost for event in events) / due, 1.0), min(repeated / due, 1.0))
