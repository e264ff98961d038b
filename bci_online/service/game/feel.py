"""What a driver feels in the game: false moves, and how long a stop takes."""

from dataclasses import dataclass

from bci_online.names import Command


@dataclass
class RestCount:
    """The time in which the player should have rested, and the moves that began in it."""

    seconds: float = 0.0
    false_moves: int = 0


class Feel:
    """Follows the commands from round to round."""

    def __init__(self) -> None:
        self._count = RestCount()
        self._command: Command = "STOP"
        self._stopping_s: float | None = None

    def follow(self, command: Command, seconds: float, should_rest: bool) -> float | None:
        """Gives the seconds since the last round, once the move that won it has ended."""
        has_changed, self._command = command != self._command, command
        if should_rest:
            self._count.seconds += seconds
            self._count.false_moves += has_changed and command != "STOP"
        if self._stopping_s is None:
            return None
        self._stopping_s += seconds
        if not has_changed:
            return None
        stop_s, self._stopping_s = self._stopping_s, None
        return stop_s

    def end_round(self, time_the_stop: bool) -> RestCount:
        """The count since the round before."""
        count, self._count = self._count, RestCount()
        self._stopping_s = 0.0 if time_the_stop else None
        return count

    def interrupt(self) -> None:
        """A hold has ended the move, and not the player."""
        self._command, self._stopping_s = "STOP", None
