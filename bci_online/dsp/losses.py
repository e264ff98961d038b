"""How much of a signal was lost, and how much came twice."""

from dataclasses import dataclass
from typing import NamedTuple

from bci_online.steps import Array

LATELY_S = 20
HIGH_SHARE = 0.01  # from which on the user is told


class Shares(NamedTuple):
    """Of the samples that should have come."""

    lost: float = 0.0
    repeated: float = 0.0

    def warnings(self) -> list[str]:
        """About each share that is high, with what to do."""
        lost = (
            f"{100 * self.lost:.0f} % of the samples were lost lately. Short gaps are filled in, "
            "and long ones give STOP. To lose fewer, keep the headset's receiver close by, on a "
            "USB extension, and its battery charged."
        )
        repeated = (
            f"{100 * self.repeated:.0f} % of the samples came twice lately. They are dropped. "
            "Move the receiver closer, and restart the program that sends them."
        )
        return [lost] * (self.lost >= HIGH_SHARE) + [repeated] * (self.repeated >= HIGH_SHARE)


@dataclass
class _Second:
    """What showed in one second's worth of the source's samples."""

    lost: float = 0.0
    repeated: int = 0
    absent: float = 0.0  # those of the lost that did not even come as NaN or zeros


class Losses:
    """Counts in samples. One that is lost in half of the channels counts as half.

    A `number` is that of the source's sample at which a loss showed.
    """

    def __init__(self, rate_hz: float) -> None:
        self.lost, self.repeated = 0.0, 0
        self.filled = 0.0  # of the lost ones
        self._per_second = round(rate_hz)
        self._seconds: dict[int, _Second] = {}

    def add_lost(self, number: int, samples: float) -> None:
        self.lost += float(samples)
        self._second_of(number).lost += float(samples)

    def add_filled(self, number: int, samples: float) -> None:
        self.filled += float(samples)
        self.add_lost(number, samples)

    def add_absent(self, number: int, samples: float) -> None:
        """Samples that were never received. They are told to `add_lost` as well."""
        self._second_of(number).absent += float(samples)

    def add_repeated(self, numbers: Array) -> None:
        self.repeated += len(numbers)
        for number in numbers.tolist():
            self._second_of(number).repeated += 1

    def lately(self, received: int) -> Shares:
        """Over the last `LATELY_S` of the samples received. Any thread may ask."""
        first = max(received // self._per_second - LATELY_S, 0)
        seconds = [counts for second, counts in self._seconds.copy().items() if second >= first]
        repeated, absent = sum(s.repeated for s in seconds), sum(s.absent for s in seconds)
        due = max(received - first * self._per_second - repeated + absent, 1)
        return Shares(min(sum(s.lost for s in seconds) / due, 1.0), min(repeated / due, 1.0))

    def _second_of(self, number: int) -> _Second:
        second = int(number) // self._per_second
        if second not in self._seconds:
            recent = {s: counts for s, counts in self._seconds.items() if s >= second - LATELY_S}
            self._seconds = recent | {second: _Second()}
        return self._seconds[second]
