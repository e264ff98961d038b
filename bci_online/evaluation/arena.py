"""The rules of the four-target task. `evaluate` and the service's game both play by these.

The cursor starts at the centre of a square from -6 to 6, and a move covers 1 a second. Four targets
of radius 2 lie 6 away. One is asked for, and a round ends on any of them, or after a minute.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from bci_online.evaluation.statistics import bits_per_choice
from bci_online.names import Command, Direction

EDGE, TARGET_RADIUS, ROUND_S, BREAK_S = 6.0, 2.0, 60.0, 4.0
STEPS: dict[Direction, tuple[int, int]] = {"U": (0, 1), "D": (0, -1), "L": (-1, 0), "R": (1, 0)}
TARGETS = {name: (EDGE * x, EDGE * y) for name, (x, y) in STEPS.items()}

Outcome = Literal["right", "wrong", "timed_out"]


@dataclass(frozen=True)
class Attempt:
    """How one round ended."""

    outcome: Outcome
    seconds: float
    reached: Direction | None = None
    start_s: float | None = field(default=None, compare=False)  # to the first wished move
    targets: int = field(default=len(STEPS), compare=False)  # that could have been asked for


def bits_per_minute(rounds: Sequence[Attempt]) -> float:
    """Wolpaw's, for the rounds that reached a target, over all rounds and their breaks."""
    hits, bits = [played for played in rounds if played.reached], 0.0
    for targets in {played.targets for played in hits} - {1}:
        rights = [played.outcome == "right" for played in hits if played.targets == targets]
        bits += len(rights) * bits_per_choice(fmean(rights), targets)
    return 60 * bits / sum(played.seconds + BREAK_S for played in rounds)


@dataclass
class Cursor:
    """What the commands move. y runs upwards."""

    x: float = 0.0
    y: float = 0.0

    def move(self, command: Command, seconds: float) -> None:
        if command != "STOP":
            right, up = STEPS[command]
            self.x = min(max(self.x + seconds * right, -EDGE), EDGE)
            self.y = min(max(self.y + seconds * up, -EDGE), EDGE)


class TargetRound:
    """One round, for a player who can move in these `directions`."""

    def __init__(self, asked: Direction, directions: Collection[str] = STEPS) -> None:
        self.asked, self.cursor, self.seconds = asked, Cursor(), 0.0
        self._directions = [name for name in STEPS if name in directions]
        self._start_s: float | None = None

    def wish(self) -> Direction:
        """The direction that brings the cursor nearest to the target."""
        right, up = self._way_to_go()
        return max(self._directions, key=lambda name: STEPS[name][0] * right + STEPS[name][1] * up)

    def advance(self, command: Command, seconds: float) -> Attempt | None:
        """Obey a command for so long. If that ends the round, say how."""
        if self._start_s is None and command == self.wish():
            self._start_s = self.seconds
        self.cursor.move(command, seconds)
        self.seconds += seconds
        for name, centre in TARGETS.items():
            if math.dist((self.cursor.x, self.cursor.y), centre) <= TARGET_RADIUS:
                return self._ended("right" if name == self.asked else "wrong", name)
        if self.seconds >= ROUND_S or self._is_hopeless():
            return self._ended("timed_out", None)
        return None

    def _ended(self, outcome: Outcome, reached: Direction | None) -> Attempt:
        seconds = min(self.seconds, ROUND_S)
        return Attempt(outcome, seconds, reached, self._start_s, len(self._directions))

    def _way_to_go(self) -> tuple[float, float]:
        x, y = TARGETS[self.asked]
        return x - self.cursor.x, y - self.cursor.y

    def _is_hopeless(self) -> bool:
        """With fewer than four directions, there may be no way back from an overshoot."""
        right, up = self._way_to_go()
        right = 0 if ("R" if right > 0 else "L") in self._directions else right
        up = 0 if ("U" if up > 0 else "D") in self._directions else up
        return math.hypot(right, up) > TARGET_RADIUS
