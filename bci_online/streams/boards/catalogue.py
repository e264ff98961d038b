"""Which boards and serial ports there are, and what BrainFlow says of each board."""

import os
import platform
import re
import socket
import stat
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from bci_online.caller import by_reader
from bci_online.errors import UserError, import_extra, listing
from bci_online.settings import OUTPUTS, SERIAL_PORT
from bci_online.sources.columns import Column
from bci_online.streams.boards.driver import load_brainflow
from bci_online.streams.discovery import BOARD, Found

USUAL = ("cyton-daisy", "cyton", "ganglion", "unicorn", "synthetic")
EXAMPLE_PORT = {"Windows": "COM3", "Darwin": "/dev/cu.usbserial-0001"}.get(
    platform.system(), "/dev/ttyUSB0"
)
TEST_WAVES = (
    "BrainFlow's synthetic board sends test waves, which look like bad electrodes and steer "
    "nothing. For a head that steers, try bci-online demo."
)
_ON_A_PORT = re.compile(r"cyton(-daisy)?|ganglion|.*-bled|freeeeg.*|ironbci.*|neuropawn.*")


@dataclass(frozen=True)
class Kind:
    """A kind of board, as BrainFlow describes it."""

    name: str
    number: int
    rate_hz: float
    counter_row: int
    eeg_rows: tuple[int, ...]
    columns: tuple[Column, ...]

    @property
    def needs_port(self) -> bool:
        return bool(_ON_A_PORT.fullmatch(self.name))


@cache
def kinds() -> dict[str, Kind]:
    """Those that have EEG, with the usual ones first."""
    import_extra("brainflow.board_shim", "boards", "brainflow", "Reading a board")
    try:
        shim = load_brainflow()
    except OSError as error:
        raise UserError(
            f"BrainFlow's drivers do not load on this {platform.machine()} system; its wheel has "
            "none for ARM Linux. Build BrainFlow from source (brainflow.readthedocs.io), or send "
            "the EEG over LSL from another computer."
        ) from error
    found = {}
    for board in shim.BoardIds:
        name = board.name.lower().replace("_board", "").replace("_", "-")
        try:
            facts = shim.BoardShim.get_board_descr(board.value)
        except shim.BrainFlowError:
            continue
        if facts.get("eeg_channels"):
            found[name] = _kind(name, board.value, facts)
    return {name: found[name] for name in (*USUAL, *sorted(found))}


def _kind(name: str, number: int, facts: dict[str, Any]) -> Kind:
    rows, labels = tuple(facts["eeg_channels"]), facts.get("eeg_names", "").split(",")
    labels = labels if len(labels) == len(rows) else [""] * len(rows)
    columns = tuple(Column(label, "EEG", "uV") for label in labels)
    counter_row = facts.get("package_num_channel", 0)
    return Kind(name, number, facts["sampling_rate"], counter_row, rows, columns)


def kind_called(name: str) -> Kind:
    """By our name, `cyton-daisy`, or by BrainFlow's, `CYTON_DAISY_BOARD`."""
    key = re.sub(r"[^a-z0-9]|board", "", name.lower())
    for kind in kinds().values():
        if key == kind.name.replace("-", ""):
            return kind
    raise UserError(f"Unknown board {name[:60]!r}. Choose from: {', '.join(kinds())}.")


def serial_ports() -> dict[str, str]:
    """Each port with what is plugged into it. Those on USB come first."""
    tools = import_extra("serial.tools.list_ports", "boards", "pyserial", "Listing serial ports")
    ports = sorted(tools.comports(), key=lambda port: (port.vid is None, port.device))
    return {port.device: "" if port.description == "n/a" else port.description for port in ports}


def ports_here() -> str:
    """A sentence for a message."""
    try:
        return f"Serial ports here: {listing(serial_ports())}."
    except UserError:  # BrainFlow works without pyserial
        return ""


def is_board(wanted: str | None) -> bool:
    """Whether this is a board's address, and not a stream's name."""
    return wanted is not None and wanted.startswith(BOARD)


@dataclass(frozen=True)
class Board:
    """One board. Its port is never guessed, since the driver writes to it."""

    kind: Kind
    port: str = ""

    @classmethod
    def named(cls, name: str, port: str | None, taken_ports: Collection[str] = ()) -> "Board":
        """Raises `UserError` for what no plugging in would mend."""
        board = cls(kind_called(name), (port or "").strip())
        if board.kind.needs_port and not board.port:
            where = by_reader(
                f"it on the page, or pass {SERIAL_PORT}", page=f"one {SERIAL_PORT.place}"
            )
            raise UserError(
                f"The board {board.kind.name!r} needs its dongle's serial port. Pick {where}, "
                f"such as {EXAMPLE_PORT}. {ports_here()}",
                setting=SERIAL_PORT,
            )
        if board.port and not _could_be_port(board.port):
            raise UserError(
                f"{board.port[:80]!r} is not a serial port. Give one such as {EXAMPLE_PORT}. "
                f"{ports_here()}",
                setting=SERIAL_PORT,
            )
        if board.port and _real_port(board.port) in map(_real_port, taken_ports):
            taken = by_reader(f"an {OUTPUTS}", python=f"among the {OUTPUTS}", page="an output")
            raise UserError(
                f"{board.port} is {taken} already. Give the board's own port. {ports_here()}",
                setting=SERIAL_PORT,
            )
        return board

    @classmethod
    def at(cls, address: str, taken_ports: Collection[str] = ()) -> "Board":
        name, _, port = address.removeprefix(BOARD).partition(":")
        return cls.named(name, port, taken_ports)

    @property
    def address(self) -> str:
        """What stands for it wherever a stream is named: `board:cyton:COM3`."""
        return f"{BOARD}{self.kind.name}:{self.port}".removesuffix(":")

    @property
    def title(self) -> str:
        return f"Board {self.kind.name!r}"

    def is_unplugged(self) -> bool:
        if os.name == "nt":
            return bool(self.port) and self.port.upper() not in map(str.upper, serial_ports())
        return bool(self.port) and not os.path.exists(self.port)

    def found(self) -> Found:
        return Found(
            name=self.kind.name,
            type="EEG",
            channels=len(self.kind.columns),
            rate_hz=self.kind.rate_hz,
            host=socket.gethostname(),
            source_id=self.address,
            uid=self.address,
            numeric=True,
            handle=None,
        )


def _could_be_port(port: str) -> bool:
    if os.name == "nt":
        return bool(re.fullmatch(r"COM\d+", port, re.I))
    try:
        return stat.S_ISCHR(os.stat(port).st_mode)
    except (OSError, ValueError):  # it may be plugged in later
        return port.startswith("/") and port.isprintable()


def _real_port(port: str) -> str:
    return os.path.normcase(os.path.realpath(port))
