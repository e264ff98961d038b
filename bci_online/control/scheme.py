"""What every scheme has."""

from collections.abc import Sequence
from typing import ClassVar

from bci_online.names import REST, Command, Direction, Reason

CLOCKWISE: tuple[Direction, ...] = ("U", "R", "D", "L")


class Scheme:
    """Turns intents into commands. It keeps no clock: the decoder says how much signal has passed.

    It is not asked during a fault or a pause, so those hold its pointer.
    """

    name: ClassVar[str]
    needs: ClassVar[str]
    any_imagery: ClassVar[bool] = False  # whether it matters only that there is imagery, not which
    sensitivity_factor: ClassVar[float] = 1.0  # over 1 if the scheme itself stops some false moves
    withheld: ClassVar[Reason] = "uncertain"  # the reason for a STOP in spite of an intent

    def __init__(self, classes: Sequence[str]) -> None:
        self.imageries = [name for name in classes if name != REST]
        self.pointer: Direction | None = None

    @classmethod
    def suits(cls, classes: Sequence[str]) -> bool:
        raise NotImplementedError

    def step(self, intent: Direction | None, seconds: float) -> Command:
        """The command for the next hop of `seconds`."""
        raise NotImplementedError

    def imagery_for(self, wish: Direction) -> list[str]:
        """What a player who wants to go that way imagines now: any of these, or else nothing."""
        raise NotImplementedError

    def _turn(self) -> None:
        self.pointer = CLOCKWISE[(CLOCKWISE.index(self.pointer or "L") + 1) % len(CLOCKWISE)]
