"""What a person may want: one of the four directions, or to stay where they are."""

import math

from bci_online.control.scheme import CLOCKWISE
from bci_online.names import Direction

AT_FIRST = 0.245  # each direction's probability. Staying has the rest, and gains as they lose


def log_odds(probability: float) -> float:
    """0 for even odds, and about 2.2 for 90 %."""
    return math.log(probability / (1 - probability))


class Wishes:
    """The probability `of` each direction."""

    def __init__(self) -> None:
        self.of = dict.fromkeys(CLOCKWISE, AT_FIRST)

    def weigh(self, direction: Direction, weight: float) -> None:
        """Add to one direction's log odds. All the other wishes make room in proportion."""
        gain = math.exp(weight)
        total = 1 + self.of[direction] * (gain - 1)
        self.of[direction] *= gain
        self.of = {name: probability / total for name, probability in self.of.items()}

    def limit(self, direction: Direction, most_log_odds: float) -> None:
        self.weigh(direction, min(most_log_odds - log_odds(self.of[direction]), 0.0))

    def fade(self, seconds: float, memory_s: float) -> None:
        """People change their minds, so all drift back to where they began."""
        kept = math.exp(-seconds / memory_s)
        self.of = {name: AT_FIRST + kept * (now - AT_FIRST) for name, now in self.of.items()}
