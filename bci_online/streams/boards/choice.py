"""Choosing between a stream and a board."""

from bci_online.caller import by_reader
from bci_online.errors import UserError
from bci_online.settings import BOARD, SERIAL_PORT, STREAM
from bci_online.sources.source import Overrides
from bci_online.streams.boards.catalogue import TEST_WAVES, Board
from bci_online.streams.boards.link import describe_board
from bci_online.terminal import warn


def headset_address(
    stream: str | None, board: str | None, serial_port: str | None, channel_names: str | None
) -> str | None:
    """The stream that is asked for, or the board's address."""
    if board is None:
        if serial_port is not None:
            problem = by_reader(
                f"{SERIAL_PORT} {serial_port} is for a board. Pass {BOARD} as well.",
                page=f"The serial port {serial_port} is for a board. Choose one {BOARD.place}.",
            )
            raise UserError(problem, setting=BOARD)
        return stream
    if stream is not None:
        raise UserError(f"Got both {STREAM} {stream} and {BOARD} {board}. Give one of them.")

    chosen = Board.named(board, serial_port)
    if describe_board(chosen, Overrides(channel_names)).synthetic:
        warn([TEST_WAVES])
    return chosen.address
